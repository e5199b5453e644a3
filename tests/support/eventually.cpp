#include "tests/support/eventually.hpp"

#include <algorithm>
#include <thread>

namespace panelbridge::test {

bool eventually(const std::function<bool()>& condition, Duration limit) {
  const Instant deadline = Clock::now() + limit;
  for (Duration pause = 200us; !condition(); pause = std::min<Duration>(pause * 2, 20ms)) {
    if (Clock::now() >= deadline) return condition();
    std::this_thread::sleep_for(pause);
  }
  return true;
}

bool holds_for(Duration span, const std::function<bool()>& condition) {
  return !eventually([&] { return !condition(); }, span);
}

}  // namespace panelbridge::test
