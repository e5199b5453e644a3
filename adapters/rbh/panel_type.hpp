#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::rbh {

const PanelType& panel_type();

}  // namespace panelbridge::rbh
