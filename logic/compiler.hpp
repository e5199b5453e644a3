#pragma once

#include <cstddef>
#include <string_view>

#include "logic/program.hpp"
#include "logic/source.hpp"

namespace panelbridge::logic {

constexpr std::size_t max_program_size = std::size_t{1} << 20;
constexpr std::size_t max_line_length = 299;
constexpr std::size_t max_equations = 10'000;
constexpr std::size_t max_diagnostics = 500;

enum class Dialect { bridge, controller };

struct Compilation {
  Program program;          // fit to run only if there are no errors
  Diagnostics diagnostics;  // in the file's order

  std::size_t count(Severity severity) const;
};

// Takes any bytes, and never throws on their account.
Compilation compile(std::string_view text, Dialect dialect = Dialect::bridge);

}  // namespace panelbridge::logic
