#include "adapters/rbh/panel_type.hpp"

#include "adapters/rbh/block_tool.hpp"
#include "adapters/rbh/driver.hpp"
#include "adapters/rbh/explainer.hpp"
#include "adapters/rbh/points.hpp"
#include "adapters/rbh/probe.hpp"
#include "adapters/rbh/simulator.hpp"

namespace panelbridge::rbh {
namespace {

class RbhPanel final : public PanelSettings {
 public:
  explicit RbhPanel(Section& section) : settings_(read_settings(section)) {}

  Description describe(const Memory& /*memory*/) const override { return rbh::describe(settings_); }

  std::unique_ptr<Driver> make_driver(DriverContext& context, const Memory& memory) const override {
    return rbh::make_driver(context, settings_, memory);
  }

  std::unique_ptr<Explainer> make_explainer() const override { return rbh::make_explainer(); }

 private:
  Settings settings_;
};

}  // namespace

const PanelType& panel_type() {
  static const PanelType type{
      .name = "rbh",
      .summary = "RBH Axiom PC100 virtual inputs and outputs",
      .bauds = {9600},
      .read_settings = [](Section& section) { return std::make_unique<RbhPanel>(section); },
      .simulator = simulator_type(),
      .probe = probe_type(),
      .decoder = {.make = [](const Options& /*options*/) { return make_explainer(); }},
      .tools = {block_tool()}};
  return type;
}

}  // namespace panelbridge::rbh
