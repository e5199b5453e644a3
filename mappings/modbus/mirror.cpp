#include "mappings/modbus/mirror.hpp"

#include <fmt/core.h>

namespace panelbridge::modbus {

Mirror::Mirror(const ModbusSettings& settings, Hub& hub)
    : hub_(hub), writable_(settings.writable), repeat_pause_(settings.repeat_pause) {
  hub_.attach(*this);
}

Mirror::~Mirror() { hub_.detach(*this); }

Answer Mirror::answer(const Query& query, const std::string& client, Instant now) {
  std::unique_lock lock(mutex_);
  const auto unit = units_.find(query.unit);
  if (unit == units_.end()) return unknown_unit(query.unit);
  if (query.written.empty()) return unit->second.read(query);
  if (!writable_) return Fault{Exception::illegal_function, "writes need writable = true under [modbus]"};

  Plan plan = unit->second.write(query, now);
  lock.unlock();
  return carry_out(std::move(plan), client);
}

Answer Mirror::carry_out(Plan plan, const std::string& client) {
  const std::string source = "modbus " + client;
  if (plan.refused) {
    plan.refused->source = source;
    hub_.reject(std::move(*plan.refused), plan.fault->reason);
  }
  if (plan.fault) return *plan.fault;

  for (Request& command : plan.commands) {
    command.source = source;
    hub_.submit(std::move(command));
  }
  return Values{};
}

Fault Mirror::unknown_unit(int id) const {
  Words known;
  for (const auto& [other, unit] : units_) known.push_back(fmt::format("{} is {}", other, unit.panel()));
  const std::string hint = known.empty() ? "give a panel a modbus_unit" : join(known, ", ");
  return {Exception::unknown_unit, fmt::format("no panel is unit {} ({})", id, hint)};
}

Unit* Mirror::unit_of(const std::string& panel) {
  for (auto& [id, unit] : units_) {
    if (unit.panel() == panel) return &unit;
  }
  return nullptr;
}

void Mirror::on_panel(const PanelState& panel) {
  const std::scoped_lock lock(mutex_);
  // A reload may give a panel another id, or an id to another panel.
  std::erase_if(units_, [&](const auto& entry) {
    return (entry.first == panel.info.modbus_unit) != (entry.second.panel() == panel.info.name);
  });
  if (panel.info.modbus_unit)
    units_.try_emplace(*panel.info.modbus_unit, repeat_pause_).first->second.load(panel);
}

void Mirror::on_panel_removed(const std::string& panel) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(units_, [&](const auto& entry) { return entry.second.panel() == panel; });
}

void Mirror::on_changes(const std::string& panel, const std::vector<Change>& changes) {
  const std::scoped_lock lock(mutex_);
  if (Unit* unit = unit_of(panel)) unit->apply(changes);
}

void Mirror::on_link(const std::string& panel, bool online) {
  const std::scoped_lock lock(mutex_);
  if (Unit* unit = unit_of(panel)) unit->set_online(online);
}

}  // namespace panelbridge::modbus
