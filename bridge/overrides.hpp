#pragma once

#include <map>
#include <optional>
#include <string>

#include "bridge/catalog.hpp"

namespace panelbridge {

// What the installer says about one point. The name, the area and `hidden` reach the points below it too.
struct Override {
  std::optional<std::string> name;
  std::optional<std::string> device_class;
  std::optional<std::string> area;
  std::optional<bool> invert;
  std::optional<bool> read_only;
  std::optional<bool> hidden;
  std::optional<bool> history;
};

using Overrides = std::map<std::string, Override, std::less<>>;

// All but `invert`, which acts on values.
Description apply_overrides(Description description, const Overrides& overrides);

// Turns a boolean round if its point is inverted, on its way from the panel or to it.
Value invert_if_asked(const Overrides& overrides, std::string_view point, Value value);

}  // namespace panelbridge
