#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::zcard {

ErrandType probe_type();

}  // namespace panelbridge::zcard
