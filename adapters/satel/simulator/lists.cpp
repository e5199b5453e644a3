#include "adapters/satel/simulator/lists.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace panelbridge::satel::simulator {
namespace {

// clang-format off
constexpr std::array<std::size_t, list_count> list_sizes{
    32, 32, 32, 32, 32, 32, 32, 32, 32,  4,  4,  4,  4,  4,  4,  4,  // 00 to 0F
     4,  4,  4,  4,  4,  4,  4, 32,  8,  8,  9, 47, 26, 60, 30, 31,  // 10 to 1F
    47, 39, 60, 30, 48,  4, 32,  4, 32, 32,  4,  4, 45, 47, 45, 48,  // 20 to 2F
    64, 64};
// clang-format on

constexpr std::array point_lists{
    PointList{list::violation, "zone", ""},
    PointList{list::tamper, "zone", "/tamper"},
    PointList{list::zone_alarm, "zone", "/alarm"},
    PointList{list::tamper_alarm, "zone", "/tamper_alarm"},
    PointList{list::zone_alarm_memory, "zone", "/alarm_memory"},
    PointList{list::tamper_alarm_memory, "zone", "/tamper_alarm_memory"},
    PointList{list::bypass, "zone", "/bypass"},
    PointList{list::no_violation, "zone", "/no_violation"},
    PointList{list::long_violation, "zone", "/long_violation"},
    PointList{list::isolate, "zone", "/isolate"},
    PointList{list::masked, "zone", "/masked"},
    PointList{list::masked_memory, "zone", "/masked_memory"},
    PointList{list::armed_suppressed, "partition", "/armed_suppressed"},
    PointList{list::armed, "partition", "/armed"},
    PointList{list::mode_1, "partition", "/armed_mode_1"},
    PointList{list::mode_2, "partition", "/armed_mode_2"},
    PointList{list::mode_3, "partition", "/armed_mode_3"},
    PointList{list::first_code, "partition", "/first_code"},
    PointList{list::entry_time, "partition", "/entry_time"},
    PointList{list::exit_time_long, "partition", "/exit_time_long"},
    PointList{list::exit_time_short, "partition", "/exit_time_short"},
    PointList{list::blocked, "partition", "/blocked"},
    PointList{list::guard_blocked, "partition", "/guard_blocked"},
    PointList{list::alarm, "partition", "/alarm"},
    PointList{list::fire_alarm, "partition", "/fire_alarm"},
    PointList{list::alarm_memory, "partition", "/alarm_memory"},
    PointList{list::fire_alarm_memory, "partition", "/fire_alarm_memory"},
    PointList{list::with_violated_zones, "partition", "/violated_zones"},
    PointList{list::verified_alarm, "partition", "/verified_alarm"},
    PointList{list::warning_alarm, "partition", "/warning_alarm"},
    PointList{list::outputs, "output", ""},
    PointList{list::doors, "door", ""},
    PointList{list::doors_long, "door", "/open_long"},
};

const PointList* find_point_list_if(auto matches) {
  const auto* found = std::ranges::find_if(point_lists, matches);
  return found == point_lists.end() ? nullptr : found;
}

bool has_bit(ByteView bits, int number) { return (bits[(number - 1) / 8] >> (number - 1) % 8 & 1) != 0; }

}  // namespace

const PointList* find_point_list(List list) {
  return find_point_list_if([&](const PointList& entry) { return entry.list == list; });
}

const PointList* find_point_list(std::string_view family, std::string_view suffix) {
  return find_point_list_if(
      [&](const PointList& entry) { return entry.family == family && entry.suffix == suffix; });
}

Numbers numbers_in(ByteView bits) {
  Numbers numbers;
  for (int number = 1; std::cmp_less_equal(number, bits.size() * 8); ++number) {
    if (has_bit(bits, number)) numbers.insert(number);
  }
  return numbers;
}

void put_bit(Bytes& bits, int number, bool on) {
  if (has_bit(bits, number) != on) bits[(number - 1) / 8] ^= static_cast<std::uint8_t>(1 << (number - 1) % 8);
}

Lists::Lists(SimulatorContext& context) : context_(context) {
  for (std::size_t list = 0; list < list_count; ++list) lists_[list].resize(list_sizes[list]);
}

bool Lists::has(List list, int number) const { return has_bit(lists_[list], number); }

bool Lists::has_any(List list) const {
  return std::ranges::any_of(lists_[list], [](std::uint8_t byte) { return byte != 0; });
}

bool Lists::put(List list, int number, bool on) {
  if (has(list, number) == on) return false;
  put_bit(lists_[list], number, on);
  changed_.set(list);
  if (const auto* points = find_point_list(list)) {
    say_state(context_, fmt::format("{}/{}{}", points->family, number, points->suffix), on);
  }
  return true;
}

void Lists::replace(List list, Bytes bytes) {
  if (bytes == lists_[list]) return;
  lists_[list] = std::move(bytes);
  changed_.set(list);
}

ListSet Lists::take_changed() { return std::exchange(changed_, {}); }

void say_state(SimulatorContext& context, std::string_view point, const Value& value) {
  context.say(fmt::format("state {} {}", point, to_text(value)));
}

}  // namespace panelbridge::satel::simulator
