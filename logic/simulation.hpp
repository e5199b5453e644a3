#pragma once

#include <ostream>
#include <vector>

#include "logic/timeline.hpp"

namespace panelbridge::logic {

// Runs a program on a virtual clock, and prints a line for each change of an output and each command:
// "00:01:30.000 O32 ON". With `show_all`, also for inputs, variables and timers.
void simulate(const Program& program, const std::vector<Step>& steps, Duration until, bool show_all,
              std::ostream& out);

}  // namespace panelbridge::logic
