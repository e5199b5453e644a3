#include "adapters/satel_monitor/panel_type.hpp"

#include "adapters/satel_monitor/driver.hpp"
#include "adapters/satel_monitor/explainer.hpp"
#include "adapters/satel_monitor/probe.hpp"
#include "adapters/satel_monitor/simulator.hpp"

namespace panelbridge::satel_monitor {
namespace {

class MonitorSettings final : public PanelSettings {
 public:
  explicit MonitorSettings(Section& section) : settings_(read_settings(section)) {}

  Description describe(const Memory& /*memory*/) const override { return describe_points(); }

  std::unique_ptr<Driver> make_driver(DriverContext& context, const Memory& memory) const override {
    return satel_monitor::make_driver(settings_, context, memory);
  }

  std::unique_ptr<Explainer> make_explainer() const override {
    return satel_monitor::make_explainer(settings_.meanings);
  }

 private:
  Settings settings_;
};

}  // namespace

const PanelType& panel_type() {
  static const PanelType type{
      .name = "satel-monitor",
      .summary = "Contact ID and 4/2 reports of a Satel INTEGRA, from an INT-RS in function 1",
      .bauds = {4800},
      .read_settings = [](Section& section) { return std::make_unique<MonitorSettings>(section); },
      .simulator = simulator_type(),
      .probe = probe_type(),
      .decoder = {.make = [](const Options& /*options*/) { return make_explainer({}); }}};
  return type;
}

}  // namespace panelbridge::satel_monitor
