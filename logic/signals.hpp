#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "logic/program.hpp"
#include "logic/scanner.hpp"

namespace panelbridge::logic {

constexpr int highest_output = 32;
constexpr int highest_variable = 256;
constexpr int highest_timer = 128;

// "panel/point" or "panel/point=VALUE"
struct Reference {
  std::string panel;
  std::string point;
  std::string value;
};

std::optional<Reference> parse_reference(std::string_view text);

// "panel/point"
std::string path_of(const Reference& reference);

// Reads the name of a signal, if one is next: O5, I1/5A, INF, {panel/point}. A zone without a panel number
// is on `own_fire_panel`.
std::optional<Signal> read_signal(Scanner& scanner, int own_fire_panel);

// The fire panel that is wired to the program's own controller.
int own_fire_panel(const Program& program);

// The states that an input or a zone can be in; none for other kinds.
Words states_of(Kind kind);

bool power_up_value(const Signal& signal);

}  // namespace panelbridge::logic
