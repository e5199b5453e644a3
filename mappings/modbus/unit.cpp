#include "mappings/modbus/unit.hpp"

#include <fmt/core.h>

namespace panelbridge::modbus {
namespace {

using Standing = RepeatGuard::Standing;

Standing standing_of(const Point& point, std::uint16_t shown, std::uint16_t written,
                     const std::string& command) {
  if (!takes_orders(point)) return shown == written ? Standing::shown : Standing::contradicted;
  if (point.role != Role::alarm_panel || shown >= point.states.size()) return Standing::untold;

  // A partition in alarm contradicts neither, so that a held DISARM silences nothing.
  const std::string& state = point.states[shown];
  const bool contradicted =
      command == "DISARM" ? state.starts_with("arm") : command.starts_with("ARM_") && state == "disarmed";
  return contradicted ? Standing::contradicted : Standing::untold;
}

auto report_to(RepeatGuard::Outcome outcome) {
  return [outcome = std::move(outcome)](const Result& result) {
    const bool done = result.status == Status::confirmed || result.status == Status::sent;
    *outcome = done ? RepeatGuard::Progress::done : RepeatGuard::Progress::failed;
  };
}

}  // namespace

void Unit::load(const PanelState& panel) {
  panel_ = panel.info.name;
  image_.load(panel);
}

void Unit::apply(const std::vector<Change>& changes) {
  for (const Change& change : changes) image_.apply(change);
}

void Unit::set_online(bool online) {
  image_.set_online(online);
  // What failed with the old link deserves a try on the new one at once.
  if (online) std::erase_if(guards_, [](const auto& entry) { return entry.second.has_failed(); });
}

Fault Unit::offline() const { return {Exception::panel_offline, fmt::format("{} is offline", panel_)}; }

Answer Unit::read(const Query& query) const {
  const bool only_link = query.count == 1 && query.address % upper_half == 0;
  if (!image_.is_online() && !only_link) return offline();
  return image_.read(query.address, query.count, query.on_bits);
}

Plan Unit::write(const Query& query, Instant now) {
  if (!image_.is_online()) return {.fault = offline()};
  Words commands;
  for (std::size_t i = 0; i < query.count; ++i) {
    const auto address = static_cast<std::uint16_t>(query.address + i);
    auto checked = check(address, query.written[i], query.on_bits);
    if (auto* fault = std::get_if<Fault>(&checked))
      return refuse(address, query.written[i], std::move(*fault));
    commands.push_back(std::get<std::string>(std::move(checked)));
  }
  return hold_back_repeats(query, commands, now);
}

std::variant<std::string, Fault> Unit::check(std::uint16_t address, std::uint16_t value, bool as_bit) const {
  const Point* point = image_.point_at(address);
  if (point == nullptr) {
    return Fault{Exception::illegal_address,
                 fmt::format("{} has no point to write at address {}", panel_, address)};
  }
  const auto fault = [&](Exception exception, std::string_view why) {
    return Fault{exception, fmt::format("{}/{} at address {}: {}", panel_, point->id, address, why)};
  };
  if (!point->writable) return fault(Exception::illegal_address, "it is read-only");
  if (as_bit && !takes_bits(*point)) return fault(Exception::illegal_address, "write it as a register");

  auto command = to_command(*point, value);
  if (const auto* refusal = std::get_if<Refusal>(&command))
    return fault(Exception::illegal_value, refusal->reason);
  return std::get<std::string>(std::move(command));
}

Plan Unit::refuse(std::uint16_t address, std::uint16_t value, Fault fault) {
  Plan plan{.fault = std::move(fault)};
  const Point* point = image_.point_at(address);
  if (point == nullptr) return plan;

  const auto [last, is_first] = last_refused_.try_emplace(address, value);
  if (is_first || last->second != value) plan.refused = Request{.panel = panel_, .point = point->id};
  last->second = value;
  return plan;
}

Plan Unit::hold_back_repeats(const Query& query, const Words& commands, Instant now) {
  Plan plan;
  const Point* failed = nullptr;
  for (std::size_t i = 0; i < query.count; ++i) {
    const auto address = static_cast<std::uint16_t>(query.address + i);
    if (commands[i].empty()) {
      guards_.erase(address);
      continue;
    }
    const Point& point = *image_.point_at(address);
    const Standing standing = standing_of(point, image_.register_at(address), query.written[i], commands[i]);
    const std::uint16_t changes = image_.register_at(static_cast<std::uint16_t>(address + upper_half));
    RepeatGuard& guard = guards_.try_emplace(address, repeat_pause_).first->second;
    if (auto outcome = guard.admit({query.written[i], standing, changes, now})) {
      plan.commands.push_back({.panel = panel_,
                               .point = point.id,
                               .value = commands[i],
                               .on_result = report_to(std::move(outcome))});
    } else if (guard.has_failed() && standing != Standing::shown) {
      failed = &point;
    }
  }
  if (plan.commands.empty() && failed != nullptr) {
    plan.fault = {
        Exception::server_failure,
        fmt::format("{}/{}: this command has just failed, and waits for its next try", panel_, failed->id)};
  }
  return plan;
}

}  // namespace panelbridge::modbus
