#include "adapters/satel/simulator/wander.hpp"

#include <algorithm>
#include <vector>

namespace panelbridge::satel::simulator {
namespace {

// Somebody leaves a room, or enters one that is not armed. Rooms empty soon, so that arming can succeed.
void move_about(Panel& panel, std::mt19937& random) {
  std::vector<int> occupied;
  std::vector<int> free;
  for (const auto& [number, zone] : panel.site().zones) {
    const auto reaction = zone.reaction();
    if (reaction != Reaction::entry && reaction != Reaction::interior && reaction != Reaction::instant)
      continue;
    if (panel.lists().has(list::violation, number)) {
      occupied.push_back(number);
    } else if (!panel.lists().has(list::armed, zone.partition)) {
      free.push_back(number);
    }
  }
  const bool leaves = !occupied.empty() && (free.empty() || random() % 4 != 0);
  const auto& zones = leaves ? occupied : free;
  if (!zones.empty()) panel.violate(zones[random() % zones.size()], !leaves);
}

void drift(Panel& panel, std::mt19937& random) {
  for (const auto& [number, zone] : panel.site().zones) {
    if (!zone.temperature || *zone.temperature == unknown_temperature) continue;
    const double celsius = celsius_of(*zone.temperature) + (random() % 2 == 0 ? 0.5 : -0.5);
    panel.set_temperature(number, raw_temperature(std::clamp(celsius, 15.0, 28.0)));
  }
}

}  // namespace

void wander(Panel& panel, std::mt19937& random) {
  const auto percent = random() % 100;
  if (percent < 90) {
    move_about(panel, random);
  } else if (percent < 98) {
    drift(panel, random);
  } else {
    panel.set_trouble("trouble/mains", !panel.troubles().is_set("trouble/mains"));
  }
}

}  // namespace panelbridge::satel::simulator
