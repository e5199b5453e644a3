#pragma once

#include <random>

#include "adapters/satel/simulator/panel.hpp"

namespace panelbridge::satel::simulator {

// One step of everyday life in the house. It raises no alarm.
void wander(Panel& panel, std::mt19937& random);

}  // namespace panelbridge::satel::simulator
