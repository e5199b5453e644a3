#pragma once

#include <gtest/gtest.h>

#include <string_view>

namespace panelbridge::test {

// EXPECT_TRUE(has(log, "online")) prints the whole text if it fails.
inline testing::AssertionResult has(std::string_view text, std::string_view part) {
  const bool found = text.find(part) != std::string_view::npos;
  return testing::AssertionResult(found)
         << '"' << part << (found ? "\" is in:\n" : "\" is not in:\n") << text;
}

}  // namespace panelbridge::test
