#include "logic/timeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "logic/signals.hpp"

namespace panelbridge::logic {
namespace {

constexpr std::size_t max_mistakes = 500;

const Words words_for_true{"on", "true", "1", "flash"};
const Words words_for_false{"off", "false", "0"};

bool is_one_of(const Words& words, std::string_view value) { return contains(words, to_lower(value)); }
bool is_boolean(std::string_view value) {
  return is_one_of(words_for_true, value) || is_one_of(words_for_false, value);
}
bool is_unknown(std::string_view value) { return is_one_of({"none", "unknown"}, value); }

class TimelineReader {
 public:
  TimelineReader(const Program& program, Diagnostics& diagnostics)
      : program_(program), diagnostics_(diagnostics) {
    for (SignalId id = 0; id < program.signals.size(); ++id) {
      const Signal& signal = program.signals[id];
      if (!signal.is_assigned && signal.kind != Kind::constant)
        inputs_[to_lower(signal.subject)].push_back(id);
    }
  }

  std::optional<Step> read(std::string_view line, std::size_t number) {
    line_ = line;
    number_ = number;
    std::string text(line.substr(0, line.find_first_of("#;")));
    std::ranges::replace_if(text, [](char c) { return c == '=' || c == '{' || c == '}'; }, ' ');
    const Words words = split_words(text);
    if (words.empty()) return std::nullopt;
    if (words.size() != 3)
      return refuse(words[0], "a step is a time, an input and a value, as in: 10s I1/5 alarm");
    if (!read_time(words[0])) {
      return refuse(words[0],
                    "expected a time such as 0, 250ms, 90s or 2h, or +5s after the step before; "
                    "at most 366 days");
    }
    return read_change(words[1], words[2]);
  }

 private:
  bool read_time(std::string_view word) {
    const bool is_relative = word.starts_with('+');
    const auto span = word == "0" ? Duration{} : parse_duration(word.substr(is_relative ? 1 : 0));
    const Duration start = is_relative ? time_ : Duration{};
    if (!span || *span < Duration{} || *span > longest_simulation - start) return false;
    time_ = start + *span;
    return true;
  }

  std::optional<Step> read_change(const std::string& subject, const std::string& value) {
    const auto found = inputs_.find(to_lower(subject));
    if (found == inputs_.end()) {
      return refuse(subject, fmt::format("the program has no input '{}'; it has {}", printable(subject),
                                         known_inputs()));
    }
    Step step{
        .time = time_, .subject = program_.signals[found->second.front()].subject, .value = printable(value)};
    for (const SignalId id : found->second) {
      const Signal& signal = program_.signals[id];
      const Words states = states_of(signal.kind);
      const bool suits =
          states.empty() ? !signal.state.empty() || is_boolean(value) : is_one_of(states, value);
      if (!suits && !is_unknown(value)) {
        return refuse(value, fmt::format("{} can be {} or None", step.subject,
                                         states.empty() ? "ON, OFF" : join(states, ", ")));
      }
      step.inputs.emplace_back(id, truth_of(signal, value));
    }
    return step;
  }

  std::string known_inputs() const {
    Words subjects;
    for (const auto& [key, signals] : inputs_) subjects.push_back(program_.signals[signals.front()].subject);
    return subjects.empty() ? "none" : printable(join(subjects, ", "), 200);
  }

  std::nullopt_t refuse(std::string_view word, std::string message) {
    const std::size_t column = 1 + count_characters(line_.substr(0, line_.find(word)));
    diagnostics_.push_back({{number_, column}, std::move(message)});
    return std::nullopt;
  }

  const Program& program_;
  Diagnostics& diagnostics_;
  std::map<std::string, std::vector<SignalId>> inputs_;  // by subject, in lower case
  std::string_view line_;
  std::size_t number_ = 0;
  Duration time_{};
};

}  // namespace

std::vector<Step> parse_timeline(const Words& lines, const Program& program, Diagnostics& diagnostics) {
  TimelineReader reader(program, diagnostics);
  std::vector<Step> steps;
  for (std::size_t index = 0; index < lines.size() && diagnostics.size() < max_mistakes; ++index) {
    if (auto step = reader.read(lines[index], index + 1)) steps.push_back(std::move(*step));
  }
  std::ranges::stable_sort(steps, {}, &Step::time);
  return steps;
}

Truth truth_of(const Signal& signal, std::string_view value) {
  if (is_unknown(value)) return Truth::unknown;
  if (signal.state.empty()) return truth(is_one_of(words_for_true, value));
  return truth(equal_ignoring_case(signal.state, value));
}

}  // namespace panelbridge::logic
