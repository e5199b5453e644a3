#include "adapters/rbh/sender.hpp"

#include <algorithm>
#include <utility>

#include "adapters/rbh/points.hpp"

namespace panelbridge::rbh {

Sender::Sender(DriverContext& context, const Settings& settings, const Memory& memory)
    : context_(context), settings_(settings) {
  const Kind kind = settings.sent_kind();
  for (const auto& [key, value] : memory) {
    const auto number = number_of(kind, key);
    const auto state = state_of(kind, value);
    if (number && state && settings.numbers(kind).contains(*number)) {
      states_[*number] = *state;
    } else {
      obsolete_keys_.push_back(key);
    }
  }
}

void Sender::start() {
  // A point that returns to the config years later must not bring an old alarm with it.
  for (std::string& key : std::exchange(obsolete_keys_, {})) context_.forget(std::move(key));
  const Kind kind = settings_.sent_kind();
  for (const auto& [number, state] : states_) context_.set(point_id(kind, number), value_of(kind, state));
  queue_stored();
}

void Sender::stop() {
  first_.reset();
  orders_.clear();
  to_resend_.clear();
  refresh_at_.reset();
}

void Sender::queue(const Command& command) {
  const Kind kind = settings_.sent_kind();
  orders_.push_back({.command = command.id,
                     .number = number_of(kind, command.point).value(),
                     .state = state_of(kind, panelbridge::to_text(command.value)).value()});
}

void Sender::queue_first(const Message& message) { first_ = message; }

void Sender::send_due() {
  if (is_due(refresh_at_, context_.now())) queue_stored();
  while (has_work() && next_turn() <= context_.now()) send_next();
}

Deadline Sender::deadline() const {
  return earliest({refresh_at_, has_work() ? Deadline(next_turn()) : std::nullopt});
}

Duration Sender::report_time() const { return context_.time_to_send(longest_frame) + settings_.frame_gap; }

bool Sender::has_work() const { return first_ || !orders_.empty() || !to_resend_.empty(); }

// Unless a gap is wanted, a frame is handed over a little early, so that a late timer leaves none.
Instant Sender::next_turn() const {
  if (settings_.frame_gap > 0ms) return line_free_at_;
  return line_free_at_ - context_.time_to_send(longest_frame / 2);
}

void Sender::queue_stored() {
  if (settings_.refresh) refresh_at_ = context_.now() + *settings_.refresh;
  // Starting over in mid-round would starve the high numbers.
  if (!to_resend_.empty()) return;
  for (const auto& [number, state] : states_) to_resend_.insert(to_resend_.end(), number);
}

void Sender::send_next() {
  if (first_) {
    send(*first_);
    first_.reset();
  } else if (!orders_.empty()) {
    carry_out(orders_.front());
    orders_.pop_front();
  } else {
    const int number = *to_resend_.begin();
    send_report(number, states_.at(number));
  }
}

void Sender::carry_out(const Order& order) {
  if (!context_.is_pending(order.command)) return;
  send_report(order.number, order.state);
  states_[order.number] = order.state;

  const std::string point = point_id(settings_.sent_kind(), order.number);
  const Value value = value_of(settings_.sent_kind(), order.state);
  context_.remember(point, panelbridge::to_text(value));
  context_.set(point, value);
  context_.finish(order.command, Status::sent, {});
}

void Sender::send_report(int number, int state) {
  send(Report{.kind = settings_.sent_kind(), .number = number, .state = state, .digits = settings_.digits});
  to_resend_.erase(number);
}

void Sender::send(const Message& message) {
  const Bytes frame = encode(message);
  context_.send(frame);
  line_free_at_ =
      std::max(line_free_at_, context_.now()) + context_.time_to_send(frame.size()) + settings_.frame_gap;
}

}  // namespace panelbridge::rbh
