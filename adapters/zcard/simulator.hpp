#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::zcard {

SimulatorType simulator_type();

}  // namespace panelbridge::zcard
