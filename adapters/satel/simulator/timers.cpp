#include "adapters/satel/simulator/timers.hpp"

#include <algorithm>

namespace panelbridge::satel::simulator {

void Timers::start(const std::string& name, Duration delay, std::function<void()> action) {
  timers_[name] = {wire_.now() + delay, std::move(action)};
}

Deadline Timers::deadline() const { return timers_.empty() ? Deadline() : next()->second.due; }

bool Timers::run_next() {
  if (!is_due(deadline(), wire_.now())) return false;
  timers_.extract(next()).mapped().action();
  return true;
}

Timers::Table::const_iterator Timers::next() const {
  return std::ranges::min_element(timers_, {}, [](const auto& timer) { return timer.second.due; });
}

}  // namespace panelbridge::satel::simulator
