#include "adapters/satel_monitor/contact_id.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "adapters/satel_monitor/contact_id_codes.hpp"

namespace panelbridge::satel_monitor::contact_id {
namespace {

static_assert(std::ranges::is_sorted(codes, {}, &Code::number));

struct Range {
  int first;
  int last;
  std::string_view word;
};

constexpr auto categories = std::to_array<Range>({
    {100, 199, "alarm"},
    {200, 299, "supervisory"},
    {300, 399, "trouble"},
    {400, 409, "arming"},
    {410, 439, "access"},
    {440, 499, "arming"},
    {500, 599, "bypass"},
    {601, 619, "test"},
});

// The first match wins.
constexpr auto source_kinds = std::to_array<Range>({
    {121, 121, "user"},
    {143, 143, "device"},
    {145, 145, "device"},
    {100, 299, "zone"},
    {313, 313, "user"},
    {370, 399, "zone"},
    {400, 412, "user"},
    {421, 422, "user"},
    {424, 425, "user"},
    {429, 431, "user"},
    {441, 459, "user"},
    {462, 466, "user"},
    {574, 574, "user"},
    {570, 579, "zone"},
    {604, 604, "user"},
    {607, 607, "user"},
    {611, 615, "zone"},
    {625, 625, "user"},
});

std::string_view word_for(int code, const auto& ranges, std::string_view otherwise) {
  for (const auto& range : ranges) {
    if (range.first <= code && code <= range.last) return range.word;
  }
  return otherwise;
}

}  // namespace

std::string meaning(int code, int qualifier, std::string_view own_text) {
  const auto* known = std::ranges::find(codes, code, &Code::number);
  const bool is_standard = known != codes.end() && own_text.empty();
  if (is_standard && qualifier == ended && !known->ended_text.empty()) return std::string(known->ended_text);

  auto text = std::string(is_standard ? known->text : own_text);
  if (text.empty()) text = fmt::format("Event {:03}", code);
  if (qualifier == began) return text;
  if (qualifier == ended) return text + ": restored";
  return text + (qualifier == persists ? ": still present" : ": unknown qualifier");
}

std::string_view category(int code) { return word_for(code, categories, "other"); }

std::string_view source_kind(int code) { return word_for(code, source_kinds, "device"); }

}  // namespace panelbridge::satel_monitor::contact_id
