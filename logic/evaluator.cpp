#include "logic/evaluator.hpp"

#include <algorithm>
#include <utility>

#include "logic/signals.hpp"

namespace panelbridge::logic {
namespace {

// An unknown spell is no edge in itself: what counts is the value before it and the value after it.
bool has_risen(bool was, Truth value) { return !was && value == Truth::yes; }
bool remembered(bool was, Truth value) { return value == Truth::unknown ? was : value == Truth::yes; }

Truth combine(Operation operation, Truth left, Truth right) {
  if (operation == Operation::conjoin) return std::min(left, right);
  if (operation == Operation::disjoin) return std::max(left, right);
  return difference(left, right);
}

}  // namespace

Evaluator::Evaluator(const Program& program, Instant power_up)
    : program_(program), grace_ends_(power_up + power_up_grace) {
  for (const Signal& signal : program.signals) {
    if (signal.is_assigned) assigned_.push_back(cells_.size());
    const Truth initial = truth(power_up_value(signal));
    cells_.push_back({.value = initial, .given = initial});
  }
  for (const Latch& latch : program.latches) {
    LatchState state{.reset_was = read(latch.reset) == Truth::yes};
    for (const Operand operand : latch.sets) state.sets_were.push_back(read(operand) == Truth::yes);
    latches_.push_back(std::move(state));
  }
}

bool Evaluator::set(SignalId input, Truth value) {
  if (std::exchange(cells_[input].given, value) == value) return false;
  has_new_inputs_ = true;
  return true;
}

const std::vector<SignalId>& Evaluator::pass(Instant now) {
  if (is_due(grace_ends_, now)) {
    grace_ends_.reset();
    has_new_inputs_ = true;
  }
  if (std::exchange(has_new_inputs_, false)) take_inputs();

  for (const Equation& equation : program_.equations) {
    const Truth result = evaluate(equation);
    Cell& target = cells_[equation.target];
    const bool is_timer = program_.signals[equation.target].kind == Kind::timer;
    target.value = is_timer ? run_timer(equation, target, result, now) : result;
    target.last_known = remembered(target.last_known, target.value);
  }

  changed_.clear();
  for (const SignalId signal : assigned_) {
    Cell& cell = cells_[signal];
    if (std::exchange(cell.after_pass, cell.value) != cell.value) changed_.push_back(signal);
  }
  return changed_;
}

Deadline Evaluator::deadline() const {
  Deadline first = grace_ends_;
  for (const SignalId signal : assigned_) {
    if (const Deadline& flips_at = cells_[signal].flips_at) first = earliest({first, flips_at});
  }
  return first;
}

void Evaluator::take_inputs() {
  bool knowledge_differs = false;
  for (SignalId id = 0; id < cells_.size(); ++id) {
    if (program_.signals[id].is_assigned) continue;
    Cell& input = cells_[id];
    input.value = supervised(program_.signals[id], input.given);
    const bool is_unknown = input.value == Truth::unknown;
    if (std::exchange(input.reads_unknown, is_unknown) != is_unknown) knowledge_differs = true;
  }
  if (knowledge_differs) trace_unknowns();
}

// IR and PR ask whether a unit is heard, so for them "unknown" is an answer: no.
Truth Evaluator::supervised(const Signal& signal, Truth given) const {
  switch (signal.kind) {
    case Kind::station:
    case Kind::fire_panel: return truth(grace_ends_ || given == Truth::yes);
    case Kind::network_fault:
      return grace_ends_ ? Truth::no : std::max(given, truth(is_any_silent(Kind::input, Kind::station)));
    case Kind::zone_fault:
      return grace_ends_ ? Truth::no : std::max(given, truth(is_any_silent(Kind::zone, Kind::fire_panel)));
    default: return given;
  }
}

bool Evaluator::is_any_silent(Kind data, Kind responding) const {
  const auto own_station = program_.parameter("ADDR");
  for (SignalId id = 0; id < cells_.size(); ++id) {
    const Signal& signal = program_.signals[id];
    const bool is_own_input = signal.kind == Kind::input && signal.unit == own_station;
    if (signal.kind == data && !is_own_input && cells_[id].given == Truth::unknown) return true;
    if (signal.kind == responding && cells_[id].given != Truth::yes) return true;
  }
  return false;
}

// Follows the equations in their order, as values do, so a variable that serves two purposes does not tie
// them together.
void Evaluator::trace_unknowns() {
  const auto is_marked = [this](SignalId signal) { return cells_[signal].reads_unknown; };
  for (const SignalId signal : assigned_) cells_[signal].reads_unknown = false;
  for (std::ptrdiff_t marked = 0, before = -1; marked != before;) {
    for (const Equation& equation : program_.equations) {
      cells_[equation.target].reads_unknown = std::ranges::any_of(equation.reads, is_marked);
    }
    before = std::exchange(marked, std::ranges::count_if(assigned_, is_marked));
  }
  // A latch such as V1 = V1 OR I1/1A would otherwise feed itself "unknown" for ever.
  for (const SignalId signal : assigned_) {
    if (Cell& cell = cells_[signal]; !cell.reads_unknown) cell.value = truth(cell.last_known);
  }
}

// Nothing is skipped: an NA must see its edges whatever stands beside it.
Truth Evaluator::evaluate(const Equation& equation) {
  stack_.clear();
  for (const auto [operation, index] : equation.code) {
    if (operation == Operation::load) {
      stack_.push_back(cells_[index].value);
    } else if (operation == Operation::load_latch) {
      stack_.push_back(run_latch(program_.latches[index], latches_[index]));
    } else if (operation == Operation::negate) {
      stack_.back() = negation(stack_.back());
    } else {
      const Truth right = stack_.back();
      stack_.pop_back();
      stack_.back() = combine(operation, stack_.back(), right);
    }
  }
  return stack_.back();
}

Truth Evaluator::run_latch(const Latch& latch, LatchState& state) const {
  const Truth reset = read(latch.reset);
  if (has_risen(state.reset_was, reset)) state.is_set = false;
  state.reset_was = remembered(state.reset_was, reset);

  bool may_miss_a_set = false;
  for (std::size_t i = 0; i < latch.sets.size(); ++i) {
    const Truth set = read(latch.sets[i]);
    if (has_risen(state.sets_were[i], set)) state.is_set = true;
    state.sets_were[i] = remembered(state.sets_were[i], set);
    if (set == Truth::unknown) may_miss_a_set = true;
  }
  const bool may_miss_a_change = state.is_set ? reset == Truth::unknown : may_miss_a_set;
  return may_miss_a_change ? Truth::unknown : truth(state.is_set);
}

Truth Evaluator::read(Operand operand) const {
  return operand.inverted ? negation(value(operand.signal)) : value(operand.signal);
}

Truth Evaluator::run_timer(const Equation& equation, Cell& timer, Truth input, Instant now) {
  const Truth state = truth(timer.last_known);
  if (input == negation(state)) {
    if (!timer.flips_at)
      timer.flips_at = now + (timer.last_known ? equation.stretch_delay : equation.start_delay);
    if (now < *timer.flips_at) return state;
  }
  timer.flips_at.reset();
  return input;
}

}  // namespace panelbridge::logic
