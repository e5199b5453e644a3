#pragma once

#include <string>
#include <string_view>

namespace panelbridge {

// Says what is wrong with a line that is not TOML, and how to mend it. It never repeats the line's value,
// which may be a secret.
std::string explain_syntax_error(std::string_view line, std::string_view parser_message);

}  // namespace panelbridge
