#include "adapters/robotic/channel.hpp"

#include <algorithm>
#include <utility>

namespace panelbridge::robotic {
namespace {

// Assumption: the manual gives no tone length, so this is ZVEI 1's.
constexpr Duration tone_length = 70ms;
constexpr long most_tones = 15;
constexpr Duration longest_serial_delay = 100ms;

// The base ends a sequence after 40 ms of silence. Much later than that, its footer was lost.
constexpr Duration footer_lost_after = 500ms;

// Lets a doubled reply pass before the next question, which it would seem to answer.
constexpr Duration pause_after_reply = 200ms;

constexpr Duration least_command_timeout = 30s;
constexpr std::size_t most_commands = 32;
constexpr std::size_t most_acknowledgements = 64;

}  // namespace

bool Channel::submit(Exchange exchange) {
  std::erase_if(commands_, [this](const Exchange& waiting) { return !client_.is_wanted(waiting); });
  if (exchange.command && commands_.size() >= most_commands) return false;
  exchange.submitted = wire_.now();
  (exchange.command ? commands_ : background_).push_back(std::move(exchange));
  return true;
}

// An outstation whose acknowledgement is dropped asks again.
void Channel::acknowledge(const Id& id) {
  withdraw_acknowledgement(id);
  if (acknowledgements_.size() < most_acknowledgements) acknowledgements_.push_back(id);
}

void Channel::withdraw_acknowledgement(const Id& id) { std::erase(acknowledgements_, id); }

// A radio that has heard a whole message is no longer sending.
void Channel::hear(const Message& message) {
  sending_until_ = std::min(sending_until_, wire_.now());
  quiet_until_ = wire_.now() + pause_after_reply;
  if (const auto* reply = std::get_if<CommandAcknowledge>(&message))
    answer(Exchange::Kind::output, reply->id);
  if (const auto* reply = std::get_if<StatusReply>(&message)) answer(Exchange::Kind::query, reply->id);
}

void Channel::after_read(bool mid_sequence) {
  receiving_until_ = wire_.now() + (mid_sequence ? footer_lost_after : Duration::zero());
}

void Channel::answer(Exchange::Kind kind, const Id& id) {
  const auto is_answered = [&](const Exchange& each) {
    return each.tries > 0 && each.kind == kind && each.id == id;
  };
  if (awaited_ && is_answered(*awaited_)) {
    const Exchange answered = std::move(*awaited_);
    awaited_.reset();
    conclude(answered, Outcome::answered);
  }

  // A late reply spares a retry.
  for (auto* queue : {&commands_, &background_}) {
    if (queue->empty() || !is_answered(queue->front())) continue;
    conclude(queue->front(), Outcome::answered);
    queue->pop_front();
  }
}

// An outstation does not say which command it acknowledges, so the next waits while a try may yet be
// answered.
void Channel::conclude(const Exchange& exchange, Outcome outcome) {
  if (exchange.kind == Exchange::Kind::output && exchange.tries > (outcome == Outcome::answered ? 1 : 0))
    stragglers_until_ = wire_.now() + longest_try();
  client_.on_outcome(exchange, outcome);
}

void Channel::run() {
  while (is_due(deadline(), wire_.now())) {
    if (!acknowledgements_.empty()) {
      transmit(encode(AlarmAcknowledge{acknowledgements_.front()}, settings_.transmitter));
      acknowledgements_.pop_front();
    } else if (awaited_) {
      give_up_waiting();
    } else {
      start_next();
    }
  }
}

Deadline Channel::deadline() const {
  if (!acknowledgements_.empty()) return free_at();
  if (awaited_) return std::max(sending_until_ + settings_.reply_timeout, receiving_until_);
  if (!commands_.empty()) return may_start_at(commands_.front());
  if (!background_.empty()) return may_start_at(background_.front());
  return {};
}

void Channel::give_up_waiting() {
  Exchange exchange = std::move(*awaited_);
  awaited_.reset();
  if (!exchange.may_retry || exchange.tries > settings_.retries)
    return conclude(exchange, Outcome::unanswered);
  (exchange.command ? commands_ : background_).push_front(std::move(exchange));
}

void Channel::start_next() {
  auto& queue = commands_.empty() ? background_ : commands_;
  Exchange exchange = std::move(queue.front());
  queue.pop_front();
  const bool too_late =
      exchange.command && wire_.now() + longest_try() > exchange.submitted + command_timeout();
  if (too_late || !client_.is_wanted(exchange)) return conclude(exchange, Outcome::crowded_out);

  if (exchange.tries++ > 0) client_.on_retry();
  transmit(frame_of(exchange));
  if (exchange.kind == Exchange::Kind::call) return conclude(exchange, Outcome::sent);
  awaited_ = std::move(exchange);
}

void Channel::transmit(ByteView frame) {
  wire_.send(frame);
  sending_until_ = wire_.now() + wire_.time_to_send(frame.size()) + settings_.transmitter.preamble +
                   tone_length * static_cast<long>(tones_in(frame));
}

Bytes Channel::frame_of(const Exchange& exchange) const {
  if (exchange.kind == Exchange::Kind::query) return encode(StatusQuery{exchange.id}, settings_.transmitter);
  if (exchange.kind == Exchange::Kind::call) return encode(ZveiCall{exchange.id}, settings_.transmitter);
  return encode(OutputCommand{exchange.id, exchange.value}, settings_.transmitter);
}

Instant Channel::free_at() const { return std::max(sending_until_, receiving_until_); }

Instant Channel::may_start_at(const Exchange& exchange) const {
  const Instant quiet = std::max(free_at(), quiet_until_);
  return exchange.kind == Exchange::Kind::output ? std::max(quiet, stragglers_until_) : quiet;
}

Duration Channel::longest_try() const {
  return longest_serial_delay + settings_.transmitter.preamble + tone_length * most_tones +
         settings_.reply_timeout;
}

// All of its own tries, and a wait of three more.
Duration Channel::command_timeout() const {
  return std::max(least_command_timeout, longest_try() * (settings_.retries + 4));
}

void Channel::reset() {
  acknowledgements_.clear();
  commands_.clear();
  background_.clear();
  awaited_.reset();
}

}  // namespace panelbridge::robotic
