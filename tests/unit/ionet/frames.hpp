#pragma once

#include <string>

#include "tests/support/driver_rig.hpp"

namespace panelbridge::ionet {

const PanelType& panel_type();

// The layout is the manual's. The CRCs are XMODEM's, worked out by the Python package crccheck.
inline const std::string token_0_to_1 = "FF 02 04 00 01 09 68 E9 ";
inline const std::string token_1_to_0 = "FF 02 04 01 00 09 6C E8 ";
inline const std::string all_normal = "FF 02 0D 01 FF 0A 01 AA AA AA AA AA AA AA AA BA A9 ";
inline const std::string first_alarm_last_open = "FF 02 0D 01 FF 0A 01 A9 AA AA AA AA AA AA EA 3A 18 ";
inline const std::string the_same_as_type_2 = "FF 02 0D 01 FF 0A 02 A9 AA AA AA AA AA AA EA 17 5C ";
inline const std::string codes_0_1_2_3 = "FF 02 0D 01 FF 0A 01 E4 AA AA AA AA AA AA AA D2 68 ";
inline const std::string zones_of_panel_1 = "FF 02 0A 00 FF 0A 03 01 12 34 56 78 23 5D ";
inline const std::string damaged_status = "FF 02 0D 01 FF 0A 01 A8 AA AA AA AA AA AA AA BA A9 ";

}  // namespace panelbridge::ionet
