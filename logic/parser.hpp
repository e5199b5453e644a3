#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <utility>

#include "logic/program.hpp"
#include "logic/scanner.hpp"

namespace panelbridge::logic {

constexpr std::size_t max_nesting = 16;

// Adds equations to a program:
//
//   equation   = target "=" expression
//   expression = term { ("OR" | "+" | "XOR") term }
//   term       = factor { ("AND" | ".") factor }
//   factor     = { "NOT" | "^" } ( "(" expression ")" | "NA" "(" operand ";" operand { "," operand } ")" |
//   operand )
class EquationParser {
 public:
  explicit EquationParser(Program& program) : program_(program) {}

  // False, with nothing consumed, if the line does not start like an equation.
  bool parse(Scanner& scanner);

 private:
  void delays(Scanner& scanner);
  void expression(Scanner& scanner, std::size_t depth);
  void term(Scanner& scanner, std::size_t depth);
  void factor(Scanner& scanner, std::size_t depth);
  void latch(Scanner& scanner);
  Operand operand(Scanner& scanner, std::string_view expected);
  SignalId add(Signal signal, Position where);
  void emit(Operation operation, std::size_t index = 0) { equation_.code.push_back({operation, index}); }

  Program& program_;
  std::map<std::pair<Kind, std::string>, SignalId> ids_;
  Equation equation_;
};

}  // namespace panelbridge::logic
