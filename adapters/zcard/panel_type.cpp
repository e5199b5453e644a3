#include "adapters/zcard/panel_type.hpp"

#include "adapters/zcard/driver.hpp"
#include "adapters/zcard/explainer.hpp"
#include "adapters/zcard/points.hpp"
#include "adapters/zcard/probe.hpp"
#include "adapters/zcard/simulator.hpp"

namespace panelbridge::zcard {
namespace {

class ZcardPanel final : public PanelSettings {
 public:
  explicit ZcardPanel(Section& section) : settings_(read_settings(section)) {}

  Description describe(const Memory& /*memory*/) const override { return zcard::describe(settings_); }

  std::unique_ptr<Driver> make_driver(DriverContext& context, const Memory& memory) const override {
    return zcard::make_driver(context, settings_, memory);
  }

  std::unique_ptr<Explainer> make_explainer() const override { return zcard::make_explainer(); }

 private:
  Settings settings_;
};

}  // namespace

const PanelType& panel_type() {
  static const PanelType type{
      .name = "zcard",
      .summary = "Automation Displays Z-Card annunciator: LEDs and switches",
      .bauds = {38400, 19200, 9600, 4800, 2400, 1200},
      .read_settings = [](Section& section) { return std::make_unique<ZcardPanel>(section); },
      .simulator = simulator_type(),
      .probe = probe_type(),
      .decoder = {.make = [](const Options& /*options*/) { return make_explainer(); }}};
  return type;
}

}  // namespace panelbridge::zcard
