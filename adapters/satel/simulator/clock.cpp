#include "adapters/satel/simulator/clock.hpp"

#include <ctime>

#include "adapters/satel/simulator/site.hpp"

namespace panelbridge::satel::simulator {

namespace chrono = std::chrono;

PanelClock::PanelClock(const Wire& wire) : wire_(wire), set_at_(wire.now()) {
  const auto utc = chrono::system_clock::to_time_t(wire.wall_time());
  std::tm local{};
  localtime_r(&utc, &local);
  set_to_ = chrono::sys_seconds(chrono::seconds(utc + local.tm_gmtoff));
}

PanelClock::Reading PanelClock::read() const {
  const auto now = set_to_ + chrono::floor<chrono::seconds>(wire_.now() - set_at_);
  const std::time_t seconds = now.time_since_epoch().count();
  std::tm time{};
  gmtime_r(&seconds, &time);
  return {time.tm_year + 1900, time.tm_mon + 1, time.tm_mday,          time.tm_hour,
          time.tm_min,         time.tm_sec,     (time.tm_wday + 6) % 7};
}

bool PanelClock::set(std::string_view digits) {
  if (digits.size() != 14 || !is_digits(digits)) return false;
  const auto field = [&](std::size_t start, std::size_t size = 2) {
    return std::stoi(std::string(digits.substr(start, size)));
  };
  const auto date = chrono::year(field(0, 4)) / field(4) / field(6);
  if (!date.ok() || field(8) > 23 || field(10) > 59 || field(12) > 59) return false;
  set_to_ = chrono::sys_days(date) + 1h * field(8) + 1min * field(10) + 1s * field(12);
  set_at_ = wire_.now();
  return true;
}

}  // namespace panelbridge::satel::simulator
