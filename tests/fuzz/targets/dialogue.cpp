#include "tests/fuzz/targets/dialogue.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "tests/fuzz/targets/targets.hpp"

namespace panelbridge::fuzz {
namespace {

// These keep one input quick.
constexpr int most_turns = 600;
constexpr Duration most_time = 10min;

constexpr Duration idle_turn = 250ms;
constexpr int turns_to_recover = 1000;

}  // namespace

Dialogue::Dialogue(const PanelType& type, const Setup& setup, NearEnd& near_end)
    : type_(type),
      setup_(setup),
      near_end_(near_end),
      envelope_(setup.make_envelope()),
      simulator_(std::in_place, type, setup.simulator),
      turns_left_(most_turns),
      time_left_(most_time) {}

void Dialogue::play(const Words& lines) {
  collect();
  for (const std::string& line : lines) {
    if (!line.empty()) play(line.front(), unescaped(std::string_view(line).substr(1)));
    collect();
  }
}

void Dialogue::play(char verb, const std::string& rest) {
  const Bytes bytes = bytes_of(rest);
  switch (verb) {
    case '<': return near_end_.hear(bytes, true);
    case '{': return near_end_.hear(envelope_->encrypt(envelope_->frame(bytes)), true);
    case '~': return spoil_next_answer(bytes);
    case '*': return act_at_panel(rest);
    case '=':
      for (auto turns = parse_integer(rest).value_or(1); turns > 0 && turns_left_-- > 0; --turns) take_turn();
      return;
    case '+': {
      const Duration time = std::clamp(parse_duration(rest).value_or(1s), Duration{}, time_left_);
      time_left_ -= time;
      return near_end_.advance(time);
    }
    default: return near_end_.obey(verb, split_words(rest));
  }
}

bool Dialogue::play_fair_until(const std::function<bool()>& condition) {
  simulator_.emplace(type_, setup_.simulator);
  for (int turn = 0; turn < turns_to_recover && !condition(); ++turn) take_turn();
  return condition();
}

bool Dialogue::has_commanded_simulator() const {
  return std::ranges::any_of(simulator_->record(),
                             [](const auto& line) { return line.starts_with("command "); });
}

void Dialogue::take_turn() {
  if (fetch_answer()) near_end_.hear(envelope_->encrypt(std::exchange(answer_, {})), false);
  collect();
}

// The first byte is a place in the answer. The others replace what is there; with none, the answer ends
// there.
void Dialogue::spoil_next_answer(ByteView spoiler) {
  while (turns_left_-- > 0 && !fetch_answer()) collect();
  Bytes content = envelope_->content(std::exchange(answer_, {}));
  if (spoiler.empty()) return;
  const std::size_t place = spoiler.front() % (content.size() + 1);
  const ByteView patch = spoiler.subspan(1);
  content.resize(patch.empty() ? place : std::max(content.size(), place + patch.size()));
  std::ranges::copy(patch, content.begin() + static_cast<std::ptrdiff_t>(place));
  near_end_.hear(envelope_->encrypt(envelope_->frame(content)), true);
}

void Dialogue::act_at_panel(const std::string& action) try {
  if (split_words(action).empty() || action.find("count=") != std::string::npos) return;
  const Bytes said = simulator_->does(action);
  answer_.insert(answer_.end(), said.begin(), said.end());
} catch (const std::invalid_argument&) {
  return;  // how a simulator refuses an action
}

// If the simulator has nothing to say, time passes.
bool Dialogue::fetch_answer() {
  const Bytes said = simulator_->hears(std::exchange(request_, {}));
  answer_.insert(answer_.end(), said.begin(), said.end());
  if (!answer_.empty()) return true;
  near_end_.advance(idle_turn);
  answer_ = simulator_->advance(idle_turn);
  return !answer_.empty();
}

void Dialogue::collect() {
  const auto take = [this] {
    const Bytes plain = envelope_->decrypt(near_end_.take_sent());
    sent_.insert(sent_.end(), plain.begin(), plain.end());
    request_.insert(request_.end(), plain.begin(), plain.end());
  };
  take();
  if (!near_end_.reopen()) return;
  envelope_ = setup_.make_envelope();
  request_.clear();
  answer_.clear();
  take();
}

}  // namespace panelbridge::fuzz
