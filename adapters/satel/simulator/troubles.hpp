#pragma once

#include <optional>
#include <set>
#include <string>

#include "adapters/satel/simulator/lists.hpp"

namespace panelbridge::satel::simulator {

// The trouble blocks and their memory, by the bridge's point ids: "trouble/mains", "expander/3/tamper",
// "zone/20/radio_battery". Each has a second point that ends in "_memory".
class Troubles {
 public:
  Troubles(SimulatorContext& context, Lists& lists, const Model& model);

  bool has_point(const std::string& point) const { return find(point).has_value(); }
  bool is_set(const std::string& point) const { return active_.contains(point); }

  // Tells whether that was a change. A trouble that begins is remembered.
  bool set(const std::string& point, bool on);

  // For a zone that joined the list of tampers, or of long or missing violations.
  void remember_zone(List list, int zone);

  // What is still wrong stays in memory.
  void clear_memory();

  bool any() const;
  bool any_memory() const;

 private:
  struct Bit {
    List list;
    int number;
  };

  std::optional<Bit> find(std::string_view point) const;

  SimulatorContext& context_;
  Lists& lists_;
  Model model_;
  std::set<std::string> active_;
};

}  // namespace panelbridge::satel::simulator
