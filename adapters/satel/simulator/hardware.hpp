#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// The simulator keeps its own tables, so that a slip in the driver's does not go unnoticed.
namespace panelbridge::satel::simulator {

struct Model {
  std::string_view name;
  std::uint8_t type;  // as 7E reports it; 1A has only the low four bits
  int zones;
  int outputs;
  int partitions;
  int mainboard_zones;
};

inline constexpr std::array models{
    Model{"24", 0, 24, 20, 4, 4},
    Model{"32", 1, 32, 32, 16, 8},
    Model{"64", 2, 64, 64, 32, 16},
    Model{"64-plus", 66, 64, 64, 32, 16},
    Model{"128", 3, 128, 128, 32, 16},
    Model{"128-plus", 67, 128, 128, 32, 16},
    Model{"128-wrl", 4, 128, 128, 32, 8},
    Model{"128-wrl-leon", 132, 128, 128, 32, 8},
    Model{"256-plus", 72, 256, 256, 32, 16},
};

// Each generation of firmware can do all that the one before can.
enum class Generation {
  oldest,  // ignores 7C
  first,   // 1.xx
  wide,    // 2.xx: lists of 32 bytes, and 2C to 2F
  pushing  // subscriptions, 30 and 31, more kinds of names
};

struct ModuleKind {
  std::string_view name;
  std::string_view version;  // version and date, as 7C reports them
  Generation generation;
  bool is_ethernet;
};

inline constexpr std::array module_kinds{
    ModuleKind{"ethm-1-old", "", Generation::oldest, true},
    ModuleKind{"ethm-1", "10720131023", Generation::first, true},
    ModuleKind{"ethm-1-plus-2.00", "20020140521", Generation::wide, true},
    ModuleKind{"ethm-1-plus", "20720190911", Generation::pushing, true},
    ModuleKind{"int-rs-1", "11220131108", Generation::first, false},
    ModuleKind{"int-rs-2", "21220131108", Generation::wide, false},
    ModuleKind{"int-rs-plus", "21720190911", Generation::pushing, false},
};

struct Language {
  std::string_view name;
  std::uint8_t number;
  std::string_view encoding;
};

// At least one language for each code page.
inline constexpr std::array languages{
    Language{"pl", 0, "CP1250"},  Language{"en", 1, "CP1252"},  Language{"ua", 2, "CP1251"},
    Language{"ru", 3, "CP1251"},  Language{"de", 4, "CP1252"},  Language{"cz", 7, "CP1250"},
    Language{"gr", 14, "CP1253"}, Language{"fr", 15, "CP1252"}, Language{"tr", 21, "CP1254"},
    Language{"lt", 30, "CP1257"},
};

}  // namespace panelbridge::satel::simulator
