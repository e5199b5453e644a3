#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::robotic {

// Listens for alarms, and queries the outstations that it is given. It acknowledges nothing.
ErrandType probe_type();

}  // namespace panelbridge::robotic
