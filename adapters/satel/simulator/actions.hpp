#pragma once

#include <string>

#include "adapters/satel/simulator/module.hpp"
#include "adapters/satel/simulator/panel.hpp"

namespace panelbridge::satel::simulator {

std::string actions_help();

// Carries out a line that the user typed. Throws std::invalid_argument.
void act(Panel& panel, Module& module, const Words& words);

}  // namespace panelbridge::satel::simulator
