#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace panelbridge::logic {

struct Position {
  std::size_t line = 1;
  std::size_t column = 1;
};

enum class Kind {
  output,         // O5
  variable,       // V5
  timer,          // T5
  input,          // I1/5A
  zone,           // Z1:5A
  station,        // IR5
  fire_panel,     // PR5
  network_fault,  // INF
  zone_fault,     // ZNF
  board,          // IB1, OB2
  constant,       // TRUE
  point,          // {panel/point} as an operand
  command,        // {panel/point} as a target
};

// One truth value that a program reads or assigns. I1/5A and I1/5S are two signals of one subject.
struct Signal {
  Kind kind = Kind::constant;
  std::string name;     // in its usual spelling: "I1/5A", "{lobby/led/5=FLASH}"
  std::string subject;  // "I1/5", "lobby/led/5"
  std::string state;    // "alarm", "FLASH"; empty if the subject is true or false itself
  int unit = 0;         // the station or fire panel
  int number = 0;
  Position first_use;
  bool is_assigned = false;
};

using SignalId = std::size_t;

struct Operand {
  SignalId signal = 0;
  bool inverted = false;  // O5F, FALSE
};

// NA(reset; sets...)
struct Latch {
  Operand reset;
  std::vector<Operand> sets;
};

enum class Operation { load, load_latch, negate, conjoin, disjoin, differ };

struct Instruction {
  Operation operation = Operation::load;
  std::size_t index = 0;  // of the signal or latch to load
};

struct Equation {
  SignalId target = 0;
  std::vector<Instruction> code;  // in postfix order
  std::vector<SignalId> reads;
  std::chrono::seconds start_delay{0};
  std::chrono::seconds stretch_delay{0};
  Position position;
};

struct Parameter {
  int value = 0;
  Position position;
};

struct Program {
  std::vector<Signal> signals;
  std::vector<Latch> latches;
  std::vector<Equation> equations;
  std::map<std::string, Parameter, std::less<>> parameters;

  std::optional<int> parameter(std::string_view name) const {
    const auto found = parameters.find(name);
    if (found == parameters.end()) return std::nullopt;
    return found->second.value;
  }
};

}  // namespace panelbridge::logic
