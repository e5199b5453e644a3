#pragma once

#include <optional>
#include <string>

#include "bridge/config/section.hpp"

namespace panelbridge {

enum class DiscoveryForm {
  device,  // one message for each device; Home Assistant 2024.11 and later
  entity,  // one message for each entity
  off,
};

struct HomeAssistantSettings {
  DiscoveryForm form = DiscoveryForm::device;
  std::string prefix = "homeassistant";
  std::string birth_topic = "homeassistant/status";
  std::string uplink_topic;  // where a bridged broker says 1 or 0; may be empty
};

HomeAssistantSettings read_home_assistant_settings(std::optional<Section> section);

}  // namespace panelbridge
