#include "adapters/satel/simulator/set_point.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace panelbridge::satel::simulator {
namespace {

// What is typed here happens at a keypad, by the first user.
constexpr int keypad_user = 1;
constexpr Duration usual_exit_delay = 30s;

int first_zone_of(const Site& site, int partition) {
  for (const auto& [number, zone] : site.zones) {
    if (zone.partition == partition) return number;
  }
  throw std::invalid_argument("this partition has no zone that could cause that");
}

void set_partition(Panel& panel, int partition, const std::string& state) {
  const auto* mode =
      std::ranges::find_if(mode_names, [&](auto name) { return state == fmt::format("armed_{}", name); });
  if (mode == mode_names.end() && !contains({"disarmed", "arming", "pending", "triggered"}, state)) {
    throw std::invalid_argument(
        "a partition is disarmed, arming, armed_away, armed_custom_bypass, armed_home, armed_night, pending "
        "or "
        "triggered");
  }
  if (state == "triggered")
    return panel.raise_alarm(first_zone_of(panel.site(), partition), event_code::burglary);

  if (state == "pending") {
    const int zone = first_zone_of(panel.site(), partition);
    if (!panel.lists().has(list::armed, partition)) panel.arm(partition, 0, keypad_user, 0s);
    panel.start_entry_delay(partition, zone);
  } else if (mode != mode_names.end()) {
    panel.arm(partition, static_cast<int>(mode - mode_names.begin()), keypad_user, 0s);
  } else {
    panel.disarm(partition, keypad_user);
    const auto delay = panel.site().exit_delay;
    if (state == "arming") panel.arm(partition, 0, keypad_user, delay > 0s ? delay : usual_exit_delay);
  }
  panel.clear_alarm(partition, keypad_user);
}

void set_blind(Panel& panel, int up, const std::string& state) {
  const auto& outputs = panel.site().outputs;
  if (outputs.at(up).function != function::blind_up || !outputs.contains(up + 1)) {
    throw std::invalid_argument(fmt::format("outputs {} and {} are not a blind", up, up + 1));
  }
  if (!contains({"opening", "closing", "stopped"}, state)) {
    throw std::invalid_argument("a blind is opening, closing or stopped");
  }
  panel.switch_output(up, state == "opening");
  panel.switch_output(up + 1, state == "closing");
}

std::optional<std::uint16_t> temperature_in(const std::string& word) {
  if (word == "silent") return std::nullopt;
  if (word == "none") return unknown_temperature;
  const auto celsius = parse_number(word);
  if (!celsius || *celsius < -55 || *celsius > 125) {
    throw std::invalid_argument("a temperature is -55 to 125, None, or silent for no sensor");
  }
  return raw_temperature(*celsius);
}

int count_of(std::string_view family, const Model& model) {
  if (family == "zone") return model.zones;
  if (family == "output") return model.outputs;
  return family == "partition" ? model.partitions : 64;
}

void set_bit(Panel& panel, const PointList& points, const std::string& number_word, bool on) {
  const int number = number_in(number_word, 1, count_of(points.family, panel.site().model),
                               fmt::format("the {}", points.family));
  if (points.list == list::violation) return panel.violate(number, on);
  if (points.list == list::tamper) return panel.tamper(number, on);
  if (points.list == list::with_violated_zones)
    throw std::invalid_argument("that follows the zones: set one of them");
  if (panel.lists().put(points.list, number, on) && on) panel.troubles().remember_zone(points.list, number);
}

}  // namespace

void set_point(Panel& panel, const std::string& point, const std::string& value) {
  if (point == "system/service_mode") return panel.set_service_mode(flag_in(value));
  if (panel.troubles().has_point(point)) return panel.set_trouble(point, flag_in(value));

  const auto& site = panel.site();
  if (const auto path = split(point, '/'); path.size() == 2 || path.size() == 3) {
    const auto& family = path[0];
    const auto suffix = path.size() == 3 ? "/" + path[2] : std::string();
    const auto word = to_lower(value);
    if (const auto* points = find_point_list(family, suffix))
      return set_bit(panel, *points, path[1], flag_in(word));
    if (family == "zone" && suffix == "/temperature") {
      return panel.set_temperature(existing(site.zones, path[1], "zone"), temperature_in(word));
    }
    if (family == "partition" && suffix.empty()) {
      return set_partition(panel, existing(site.partitions, path[1], "partition"), word);
    }
    if (family == "blind" && suffix.empty())
      return set_blind(panel, existing(site.outputs, path[1], "output"), word);
  }
  throw std::invalid_argument(fmt::format("there is no point {} to set", printable(point)));
}

int number_in(const std::string& word, int min, int max, std::string_view what) {
  const auto number = parse_integer(word);
  if (!number || *number < min || *number > max) {
    throw std::invalid_argument(fmt::format("{} is a number from {} to {}", what, min, max));
  }
  return static_cast<int>(*number);
}

bool flag_in(const std::string& word) {
  if (contains({"on", "1", "true"}, to_lower(word))) return true;
  if (contains({"off", "0", "false"}, to_lower(word))) return false;
  throw std::invalid_argument("expected ON or OFF");
}

}  // namespace panelbridge::satel::simulator
