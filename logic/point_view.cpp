#include "logic/point_view.hpp"

#include <algorithm>

#include "logic/wiring.hpp"

namespace panelbridge::logic {

PointView::PointView(const PanelView& panel, std::string_view point_id) : panel_(&panel) {
  if (point_id == link_status_point().id) {
    point_ = &link_status_point();
    return;
  }
  if (panel.catalog) index_ = panel.catalog->index_of(point_id);
  if (!index_) return;
  const Catalog& catalog = *panel.catalog;
  point_ = &catalog.points[*index_];
  const auto device = std::ranges::find(catalog.devices, point_->device, &Device::id);
  if (device != catalog.devices.end() && device->online_point != point_id) {
    device_online_ = catalog.index_of(device->online_point);
  }
}

bool PointView::is_reachable() const {
  return index_ && panel_->online && !(device_online_ && panel_->values[*device_online_] == Value{false});
}

Value PointView::value() const {
  if (point_ == &link_status_point() && panel_->catalog) return point_->states[panel_->online ? 1 : 0];
  return is_reachable() ? panel_->values[*index_] : Value{};
}

}  // namespace panelbridge::logic
