#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "logic/settings.hpp"

namespace panelbridge::logic {
namespace {

// Keeps a Home Assistant device to a size that its page can show.
constexpr int points_per_device = 64;

struct PointKind {
  Kind kind;
  std::string_view word;
  std::string_view title;
  int modbus_base;
};

constexpr std::array point_kinds{
    PointKind{Kind::output, "output", "Output", 0},
    PointKind{Kind::variable, "variable", "Variable", 1000},
    PointKind{Kind::timer, "timer", "Timer", 2000},
};

const PointKind* point_kind(const Signal& signal) {
  const auto found = std::ranges::find(point_kinds, signal.kind, &PointKind::kind);
  return found == point_kinds.end() || !signal.is_assigned ? nullptr : &*found;
}

Device device_of(const PointKind& kind, int number) {
  const int group = (number - 1) / points_per_device;
  return {.id = fmt::format("{}s/{}", kind.word, group + 1),
          .name = fmt::format("{}s {}-{}", kind.title, group * points_per_device + 1,
                              (group + 1) * points_per_device)};
}

}  // namespace

std::string point_id(const Signal& signal) {
  const PointKind* kind = point_kind(signal);
  return kind ? fmt::format("{}/{}", kind->word, signal.number) : "";
}

Description describe(const Settings& settings) {
  Description description{.manufacturer = "panelbridge", .model = "Logic program"};
  for (const Signal& signal : settings.program.signals) {
    const PointKind* kind = point_kind(signal);
    if (!kind) continue;
    Point point{.id = point_id(signal),
                .name = fmt::format("{} {}", kind->title, signal.number),
                .computed = true,
                .modbus_address = static_cast<std::uint16_t>(kind->modbus_base + signal.number)};
    if (signal.kind != Kind::output) {
      const Device device = device_of(*kind, signal.number);
      if (std::ranges::count(description.devices, device) == 0) description.devices.push_back(device);
      point.device = device.id;
      point.prominence = Prominence::diagnostic;
    }
    description.points.push_back(std::move(point));
  }
  std::ranges::sort(description.points, {}, &Point::modbus_address);
  return description;
}

}  // namespace panelbridge::logic
