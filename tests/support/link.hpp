#pragma once

#include <gtest/gtest.h>

#include <ostream>

namespace panelbridge::test {

enum class Link { pty, tcp };

inline void PrintTo(Link link, std::ostream* out) { *out << (link == Link::pty ? "pty" : "tcp"); }

// For tests that run over both kinds of link:
//   class Rbh : public testing::TestWithParam<Link> {};
//   INSTANTIATE_TEST_SUITE_P(Links, Rbh, both_links(), testing::PrintToStringParamName());
inline auto both_links() { return testing::Values(Link::pty, Link::tcp); }

}  // namespace panelbridge::test
