#include "adapters/registry.hpp"

namespace panelbridge {

#define PANEL_TYPE(folder)       \
  namespace folder {             \
  const PanelType& panel_type(); \
  }
#include "adapters/panel_types.inc"
#undef PANEL_TYPE

const std::vector<const PanelType*>& panel_types() {
  static const std::vector<const PanelType*> types{
#define PANEL_TYPE(folder) &folder::panel_type(),  // NOLINT(bugprone-macro-parentheses)
#include "adapters/panel_types.inc"
#undef PANEL_TYPE
  };
  return types;
}

const PanelType* find_panel_type(std::string_view name) {
  for (const PanelType* type : panel_types()) {
    if (type->name == name) return type;
  }
  return nullptr;
}

}  // namespace panelbridge
