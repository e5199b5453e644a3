#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::rbh {

SimulatorType simulator_type();

}  // namespace panelbridge::rbh
