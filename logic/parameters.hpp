#pragma once

#include <array>
#include <string_view>

namespace panelbridge::logic {

struct ParameterRule {
  std::string_view name;
  int max = 255;  // assumed where the manual gives no range
  bool is_network = true;
};

inline constexpr auto parameter_rules = std::to_array<ParameterRule>({
    // Network parameters, from section 6.1 of the manual. A controller needs every one.
    {"LRTS"},
    {"TURN"},
    {"LDFF"},
    {"TRFF"},
    {"TRTS"},
    {"TIGN"},
    {"CTST"},
    {"CTCT"},
    {"IACT"},
    {"RTD1"},
    {"RTD2"},
    {"RTST"},
    {"NRRT"},
    {"TNRT"},
    {"SENR"},
    {"DRFT"},
    {"DRQT"},
    {"MXST"},
    // Configuration parameters, from sections 3.4 and 4.2.
    {"ADDR", 127, false},
    {"RZDU", 63, false},
    {"RZDP", 1, false},
    {"TXZD", 1, false},
    {"MRAM", 1, false},
    {"RAMT", 65535, false},
    {"RAMB", 65535, false},
});

}  // namespace panelbridge::logic
