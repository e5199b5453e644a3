#pragma once

#include <optional>
#include <string_view>

namespace panelbridge::web {

// A file of the folder page/, which embed.cmake builds into the binary.
std::optional<std::string_view> page_file(std::string_view name);

}  // namespace panelbridge::web
