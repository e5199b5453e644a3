#pragma once

#include "logic/program.hpp"
#include "logic/source.hpp"

namespace panelbridge::logic {

// The rules that concern more than one line.
void check_consistency(const Program& program, Diagnostics& diagnostics);

// What only a real controller demands: every network parameter, and no extension.
void check_for_controller(const Program& program, Diagnostics& diagnostics);

}  // namespace panelbridge::logic
