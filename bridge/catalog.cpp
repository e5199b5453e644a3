#include "bridge/catalog.hpp"

#include <algorithm>
#include <numeric>

namespace panelbridge {

Catalog::Catalog(Description description) : Description(std::move(description)), by_id_(points.size()) {
  points.shrink_to_fit();
  std::iota(by_id_.begin(), by_id_.end(), 0);
  std::sort(by_id_.begin(), by_id_.end(),
            [&](auto left, auto right) { return points[left].id < points[right].id; });
}

std::optional<std::size_t> Catalog::index_of(std::string_view point_id) const {
  const auto found =
      std::partition_point(by_id_.begin(), by_id_.end(), [&](auto i) { return points[i].id < point_id; });
  if (found == by_id_.end() || points[*found].id != point_id) return {};
  return *found;
}

const Point* Catalog::find(std::string_view point_id) const {
  const auto index = index_of(point_id);
  return index ? &points[*index] : nullptr;
}

}  // namespace panelbridge
