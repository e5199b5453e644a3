#pragma once

#include <optional>

#include "adapters/satel/exchange.hpp"
#include "adapters/satel/identity.hpp"

namespace panelbridge::satel {

// Opens a connection by asking the panel and the module what they are.
class Identifier {
 public:
  // To be called until there is an identity.
  Query next_query();

  bool has_heard_panel() const { return panel_.has_value(); }
  const std::optional<Identity>& identity() const { return identity_; }

 private:
  void on_module_version(const Frame* answer);

  std::optional<PanelVersion> panel_;
  std::optional<Identity> identity_;
  int module_misses_ = 0;
};

}  // namespace panelbridge::satel
