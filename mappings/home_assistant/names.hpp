#pragma once

#include <string>
#include <string_view>

namespace panelbridge::home_assistant {

// What stands for a panel in the names of the bridge's own entities. No panel may be called so.
constexpr auto bridge_name = "bridge";

// A panel and a path below it as one topic level: "house-zone-3". A dash in the panel's name is doubled,
// so no two panels share a key.
std::string make_key(std::string_view panel, std::string_view path);
std::string panel_of_key(std::string_view key);

// What Home Assistant makes an entity id of: "house_zone_3".
std::string make_slug(std::string_view bridge_id, std::string_view panel, std::string_view path);

// Home Assistant puts the device's name in front. Empty if that says it all.
std::string name_within(std::string_view device_name, std::string_view point_name);

}  // namespace panelbridge::home_assistant
