#pragma once

#include <string>

#include "tests/support/driver_rig.hpp"

namespace panelbridge::robotic {

const PanelType& panel_type();

// The manual's example, with the two code digits that its print has lost: pins 1, 3, 4, 5 and 7 are high.
inline const std::string pin_1_high = "0E 0E 01 05 01 00 02 01 01 05 03 05 04 FF ";

// These follow the manual's tables, for the same outstation.
inline const std::string pin_1_low = "0E 0E 01 05 01 00 02 00 01 04 03 05 04 FF ";
inline const std::string zvei_12234 = "0E 0E 01 02 02 03 04 04 00 00 00 00 00 FF ";
inline const std::string command_done = "0F 01 05 01 00 02 FF ";
inline const std::string only_pin_1_and_battery_low = "0F 01 05 01 00 02 01 00 00 FF ";
inline const std::string acknowledgement = "7C 00 00 03 0F 01 05 01 00 02 75";
inline const std::string query = "7C 00 00 03 0E 01 05 01 00 02 0B 0D 0A 0A 75";
inline const std::string output_7_high = "7C 00 00 03 0E 01 05 01 00 02 0B 09 07 06 07 09 08 09 07 75";
inline const std::string output_1_low = "7C 00 00 03 0E 01 05 01 00 02 0B 06 07 06 07 09 07 06 07 75";

// Adds the parity and the footer to an alarm's first twelve tones.
inline std::string with_parity(const std::string& tones) {
  std::uint8_t parity = 0;
  for (const std::uint8_t tone : test::hex(tones)) parity ^= tone & 7;
  return tones + " " + to_hex(Bytes{parity, 0xFF}) + " ";
}

}  // namespace panelbridge::robotic
