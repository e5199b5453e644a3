#include "logic/wiring.hpp"

#include <fmt/core.h>

namespace panelbridge::logic {
namespace {

Refusal ask_for_value(const Words& words) {
  return {"it is not just on or off, so add =VALUE" + (words.empty() ? "" : ", one of " + join(words, ", "))};
}

std::variant<Order, Refusal> order_for(const Point& point, std::string_view text) {
  const auto parsed = parse_command(point, text);
  if (const auto* refusal = std::get_if<Refusal>(&parsed)) return *refusal;
  const auto& value = std::get<Value>(parsed);
  if (contains(point.needs_code, to_text(value))) {
    return Refusal{
        fmt::format("{} needs a user code, which a program cannot give; let the panel use its "
                    "stored code for it",
                    to_text(value))};
  }
  const bool is_state =
      point.type != PointType::action && point.type != PointType::text && point.commands.empty();
  return Order{value, is_state};
}

}  // namespace

const Point& link_status_point() {
  static const Point point{.id = "status", .type = PointType::choice, .states = {"offline", "online"}};
  return point;
}

std::variant<Match, Refusal> match_for(const Point& point, std::string_view value) {
  if (point.type == PointType::action) return Refusal{"it has no state to read"};
  if (!value.empty()) {
    const auto parsed = parse_state(point, value);
    if (const auto* refusal = std::get_if<Refusal>(&parsed)) return *refusal;
    return Match{std::get<Value>(parsed)};
  }
  if (point.type == PointType::boolean) return Match{Value{true}};
  if (point.role == Role::light) return Match{Value{std::string("ON")}, Value{std::string("FLASH")}};
  return ask_for_value(point.states);
}

std::variant<Orders, Refusal> orders_for(const Point& point, std::string_view value) {
  if (!point.writable) return Refusal{"it is read-only"};
  const auto on_rise = order_for(point, value.empty() ? "ON" : value);
  const Order* rise = std::get_if<Order>(&on_rise);
  if (!value.empty()) {
    if (!rise) return std::get<Refusal>(on_rise);
    // A lone ON may open a door or start a timed siren, so it must never be repeated or sent late.
    return Orders{{rise->value, rise->is_state && point.type != PointType::boolean}};
  }
  if (point.type == PointType::text || std::holds_alternative<Refusal>(parse_command(point, "ON"))) {
    return ask_for_value(command_words(point));
  }
  const auto on_fall = order_for(point, "OFF");
  const Order* fall = std::get_if<Order>(&on_fall);
  if (!rise || !fall) return std::get<Refusal>(rise ? on_fall : on_rise);
  return Orders{*rise, *fall};
}

}  // namespace panelbridge::logic
