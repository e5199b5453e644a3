#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace panelbridge {

// The text of a file as UTF-8 without a byte-order mark. UTF-8, UTF-16 and UTF-32 are recognised; `legacy`
// names the code page of any other file. Empty if the file is none of these.
std::optional<std::string> decode_text(std::string_view content, const std::string& legacy = {});

// The number of the first line that is not UTF-8.
std::size_t first_foreign_line(std::string_view content);

}  // namespace panelbridge
