#include "adapters/zcard/switches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "adapters/zcard/points.hpp"
#include "adapters/zcard/timing.hpp"

namespace panelbridge::zcard {

Switches::Switches(DriverContext& context, const Settings& settings, const Memory& memory)
    : context_(context), settings_(settings) {
  for (const int number : settings.switches) {
    Switch& state = blocks_[block_of_switch(number)].switches[number];
    const auto stored = memory.find(switch_id(number));
    if (stored != memory.end()) state.is_active = stored->second == "ON";
  }
}

void Switches::start() {
  read_again();
  if (settings_.is_polled && !blocks_.empty()) poll_at_ = context_.now() + settings_.poll_interval;
}

void Switches::stop() {
  to_read_.clear();
  read_.reset();
  poll_at_.reset();
  for (auto& [number, block] : blocks_) {
    block.is_current = false;
    block.misses = 0;
  }
}

bool Switches::is_read() const {
  return std::ranges::all_of(blocks_, [](const auto& entry) { return entry.second.is_current; });
}

void Switches::read_again() {
  for (const auto& [number, block] : blocks_) queue_read(number);
}

void Switches::hear(const SwitchIs& message) {
  const int number = message.address.number;
  // A message has three digits. With any other count it was damaged, and names the wrong switch.
  if (message.address.digits != 3 || !settings_.switches.contains(number)) {
    return context_.count("skipped_frames");
  }
  if (settings_.is_polled && !std::exchange(has_warned_of_mode_, true)) {
    context_.note(log::Level::warning, R"(the card sends switch messages; set switch_mode = "messages")");
  }
  Switch& state = blocks_.at(block_of_switch(number)).switches.at(number);
  const bool is_reported =
      std::exchange(state.was_found_by_read, false) && state.is_active == message.is_active;
  if (!is_reported) report(number, state, message.is_active, false);
}

void Switches::hear(const SwitchBlockIs& reply) {
  if (read_ && read_->block == reply.block) read_.reset();
  const auto entry = blocks_.find(reply.block);
  if (entry == blocks_.end()) return context_.count("skipped_frames");
  Block& block = entry->second;

  for (auto& [number, state] : block.switches) {
    const bool is_active = reply.active[number - first_switch_of(reply.block)];
    // A latch is a press that nobody has heard of. A switch first seen held is no more than that.
    const bool was_active = state.is_active.value_or(is_active && !settings_.is_polled);
    state.was_found_by_read = is_active != was_active;
    if (state.was_found_by_read) {
      report(number, state, is_active, !block.is_current || !settings_.is_polled);
      // Seeing a short press end at once tells it from the next one.
      if (is_active && poll_at_) queue_read(reply.block);
    } else if (!block.is_current) {
      show(number, state, is_active);
    }
  }
  block.is_current = true;
  block.misses = 0;
}

std::string Switches::next_request() {
  if (read_ && read_->due > context_.now()) return {};
  if (read_) miss(std::exchange(read_, std::nullopt)->block);
  if (to_read_.empty() && is_due(poll_at_, context_.now())) start();
  if (to_read_.empty()) return {};

  read_ = Read{.block = to_read_.front(), .due = reply_deadline(context_)};
  to_read_.pop_front();
  return encode(ReadSwitchBlock{read_->block});
}

Deadline Switches::deadline() const { return read_ ? read_->due : poll_at_; }

void Switches::show(int number, Switch& state, bool is_active) {
  const std::string point = switch_id(number);
  context_.set(point, is_active);
  if (std::exchange(state.is_active, is_active) != is_active)
    context_.remember(point, is_active ? "ON" : "OFF");
}

void Switches::report(int number, Switch& state, bool is_active, bool delayed) {
  show(number, state, is_active);
  context_.raise(
      {.type = is_active ? press_event : release_event, .point = switch_id(number), .delayed = delayed});
}

void Switches::queue_read(int block) {
  if (std::ranges::find(to_read_, block) == to_read_.end()) to_read_.push_back(block);
}

void Switches::miss(int block) {
  Block& missed = blocks_.at(block);
  if (missed.misses == max_attempts) return;
  if (++missed.misses < max_attempts) {
    context_.count("retries");
    return queue_read(block);
  }
  context_.note(
      log::Level::warning,
      fmt::format("the card does not answer reads of switches {}-{}; check `switches` and the cable",
                  first_switch_of(block), first_switch_of(block + 1) - 1));
  if (!settings_.is_polled) return;
  missed.is_current = false;
  for (const auto& [number, state] : missed.switches) context_.set(switch_id(number), Unknown{});
}

}  // namespace panelbridge::zcard
