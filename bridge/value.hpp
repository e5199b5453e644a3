#pragma once

#include <string>
#include <variant>

namespace panelbridge {

using Unknown = std::monostate;

// A boolean point holds a bool, a number point a double, and every other point a string.
using Value = std::variant<Unknown, bool, double, std::string>;

inline bool is_known(const Value& value) { return !std::holds_alternative<Unknown>(value); }

// The form that users see: "None", "ON", "21.5", "armed_away".
std::string to_text(const Value& value);

// null, true, 21.5, "armed_away"
std::string to_json(const Value& value);

}  // namespace panelbridge
