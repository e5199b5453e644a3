#pragma once

#include <string>

#include "tests/unit/robotic/frames.hpp"

namespace panelbridge::robotic {

inline const std::string one_outstation = "[outstation.15102]\n";
inline const std::string level_gauge =
    "[outstation.00042]\nkind = 'analog'\nscale = 0.1\noffset = -5\nunit = 'm'\n";

// The driver on an open link, spoken to in hex.
struct Radio : test::DriverRig {
  explicit Radio(const std::string& toml = one_outstation, Memory memory = {})
      : DriverRig(panel_type(), toml, std::move(memory)) {
    open();
  }

  void hears(const std::string& tones) { panel_sends(test::hex(tones)); }
  std::string sent() { return to_hex(take_sent()); }

  std::string sent_within(Duration time) {
    advance(time);
    return sent();
  }

  std::string point(const std::string& name) const { return state("outstation/15102/" + name); }
  void set(const std::string& name, const std::string& value) { command("outstation/15102/" + name, value); }
};

}  // namespace panelbridge::robotic
