#include "logic/checker.hpp"

#include <fmt/core.h>

#include <map>

#include "logic/parameters.hpp"

namespace panelbridge::logic {
namespace {

void check_zone_link(const Program& program, Diagnostics& diagnostics) {
  if (program.parameter("RZDU") && !program.parameter("RZDP")) {
    diagnostics.push_back({program.parameters.at("RZDU").position,
                           "missing RZDP parameter for protocol type: with RZDU, add RZDP = 0 (non-LCD) or "
                           "RZDP = 1 (LCD)"});
  }
  if (program.parameter("TXZD") == 1 && !program.parameter("RZDU")) {
    diagnostics.push_back({program.parameters.at("TXZD").position,
                           "missing RZDU parameter: TXZD = 1 needs RZDU, the number of the fire panel"});
  }
}

void check_own_address(const Program& program, Diagnostics& diagnostics) {
  for (const Signal& signal : program.signals) {
    if (signal.kind != Kind::station || signal.number != program.parameter("ADDR")) continue;
    diagnostics.push_back({signal.first_use, fmt::format("can't access own address with IR: ADDR makes this "
                                                         "controller station {}",
                                                         signal.number)});
  }
}

void check_repeated_targets(const Program& program, Diagnostics& diagnostics) {
  std::map<SignalId, std::size_t> first_lines;
  for (const Equation& equation : program.equations) {
    const Signal& target = program.signals[equation.target];
    const auto [first, is_first] = first_lines.try_emplace(equation.target, equation.position.line);
    if (is_first || target.kind == Kind::variable) continue;
    diagnostics.push_back(
        {equation.position,
         fmt::format("multiple expressions for the same {}: line {} assigns {} too; join them "
                     "into one",
                     target.kind == Kind::timer ? "timer" : "output", first->second, target.name),
         Severity::warning});
  }
}

}  // namespace

void check_consistency(const Program& program, Diagnostics& diagnostics) {
  check_zone_link(program, diagnostics);
  check_own_address(program, diagnostics);
  check_repeated_targets(program, diagnostics);
}

void check_for_controller(const Program& program, Diagnostics& diagnostics) {
  Words missing;
  for (const ParameterRule& rule : parameter_rules) {
    if (rule.is_network && !program.parameter(rule.name)) missing.emplace_back(rule.name);
  }
  if (!missing.empty()) {
    diagnostics.push_back({program.equations.empty() ? Position{} : program.equations.front().position,
                           fmt::format("missing network parameters: {}; copy them from the NETPRMV3 file for "
                                       "the network's baud rate",
                                       join(missing, ", "))});
  }
  for (const Signal& signal : program.signals) {
    if (signal.kind != Kind::point && signal.kind != Kind::command) continue;
    diagnostics.push_back(
        {signal.first_use,
         fmt::format("syntax error: {} works in the bridge, but not in a controller", signal.name)});
  }
}

}  // namespace panelbridge::logic
