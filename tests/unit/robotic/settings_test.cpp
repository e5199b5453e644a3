#include <gtest/gtest.h>

#include "tests/unit/robotic/radio.hpp"

namespace panelbridge::robotic {
namespace {

TEST(RoboticPoints, ModbusAddressesAndNumbersAreFixed) {
  const Radio radio("base = 'desktop'\n" + one_outstation + level_gauge +
                    "[outstation.20102]\nmodbus_slot = 999");
  const Catalog& catalog = radio.catalog();
  for (const auto& [id, address] : std::map<std::string, int>{{"controller/cancel_alarm", 1},
                                                              {"controller/mute", 2},
                                                              {"controller/unmute", 3},
                                                              {"controller/clear_queue", 4},
                                                              {"controller/clear_last", 5},
                                                              {"outstation/15102/online", 1102},
                                                              {"outstation/15102/battery_low", 2102},
                                                              {"outstation/15102/alarm", 3102},
                                                              {"outstation/00042/analog", 4042},
                                                              {"outstation/00042/analog_output", 5042},
                                                              {"outstation/15102/poll", 6102},
                                                              {"outstation/15102/input/1", 11021},
                                                              {"outstation/15102/output/8", 21028},
                                                              {"outstation/20102/output/8", 29998}})
    EXPECT_EQ(catalog.find(id)->modbus_address, address) << id;
  EXPECT_EQ(
      join(catalog.find("outstation/15102/alarm")->states, " "),
      "other input_low input_high battery_low power_restored panic analog_low analog_high analog_change "
      "analog_report");
}

TEST(RoboticPoints, AnAnalogRegisterHoldsEveryStepThatFits) {
  for (const auto& [keys, scale] : std::map<std::string, double>{
           {"", 1}, {"scale = 0.392", 0.1}, {"scale = -40", 10}, {"scale = 0.01\noffset = 1000", 0.1}}) {
    const Radio radio("[outstation.00042]\nkind = 'analog'\n" + keys);
    EXPECT_DOUBLE_EQ(radio.catalog().find("outstation/00042/analog")->modbus_scale, scale) << keys;
  }
}

TEST(RoboticSettings, SlotsMayClashOnlyOnAPanelThatIsNotOnModbus) {
  const std::string twins = one_outstation + "[outstation.20102]";
  EXPECT_EQ(test::settings_errors(panel_type(), twins), "");
  EXPECT_NE(
      test::settings_errors(panel_type(), "modbus_unit = 1\n" + twins).find("both have Modbus slot 102"),
      std::string::npos);
}

TEST(RoboticSettings, ErrorsNameTheRemedy) {
  for (const auto& [toml, remedy] :
       std::map<std::string, std::string>{{"[outstation.42]", "such as 00042"},
                                          {"[outstation.pump]", "five digits"},
                                          {"preamble_ms = 250", "use 300"},
                                          {"controller = 16", "15"},
                                          {"base = 'desk'", "desktop"},
                                          {one_outstation + "unit = 'm'", R"(kind = "analog")"},
                                          {one_outstation + "kind = 'analog'\nscale = 0", "too near 0"}}) {
    const std::string errors = test::settings_errors(panel_type(), toml);
    EXPECT_NE(errors.find(remedy), std::string::npos) << errors;
  }
}

}  // namespace
}  // namespace panelbridge::robotic
