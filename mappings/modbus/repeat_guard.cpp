#include "mappings/modbus/repeat_guard.hpp"

#include <algorithm>

namespace panelbridge::modbus {
namespace {

constexpr int most_doublings = 6;

}  // namespace

RepeatGuard::Outcome RepeatGuard::admit(const Write& write) {
  const bool is_repeat = outcome_ && write.value == sent_.value;
  const bool is_due = !is_repeat || is_repeat_due(write);
  last_write_ = write.time;
  if (!is_due) {
    if (*outcome_ == Progress::pending) last_busy_ = write.time;
    return nullptr;
  }

  const bool is_fruitless = is_repeat && write.changes == sent_.changes;
  doublings_ = is_fruitless ? std::min(doublings_ + 1, most_doublings) : 0;
  was_repeat_ = is_repeat;
  sent_ = write;
  last_busy_ = write.time;
  outcome_ = std::make_shared<std::atomic<Progress>>(Progress::pending);
  return outcome_;
}

bool RepeatGuard::is_repeat_due(const Write& write) const {
  if (*outcome_ == Progress::pending || write.standing == Standing::shown) return false;
  const Duration rested = write.time - last_busy_;

  // Something else changed the point. If it keeps changing it back, the fight goes at a slow pace.
  if (write.standing == Standing::contradicted && write.changes != sent_.changes) {
    return !was_repeat_ || rested >= pause_;
  }
  if (write.standing == Standing::contradicted || has_failed()) return rested >= pause_ * (1 << doublings_);

  // An order that was carried out. Only a pause tells a second press from a held one.
  return write.time - last_write_ >= pause_;
}

}  // namespace panelbridge::modbus
