#pragma once

#include "bridge/panel_type.hpp"

namespace panelbridge::rbh {

ErrandType probe_type();

}  // namespace panelbridge::rbh
