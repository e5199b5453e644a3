#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::satel_monitor {

const PanelType& panel_type();

}  // namespace panelbridge::satel_monitor
