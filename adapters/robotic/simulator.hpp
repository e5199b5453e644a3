#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::robotic {

// Plays a base and the outstations in its range.
SimulatorType simulator_type();

}  // namespace panelbridge::robotic
