#include "mappings/home_assistant/settings.hpp"

#include <fmt/core.h>

#include "mappings/mqtt/topics.hpp"

namespace panelbridge {
namespace {

std::string read_topic(Section& section, std::string_view key, const std::string& fallback) {
  const std::string topic = section.text(key).value_or(fallback);
  if (mqtt_view::is_valid_topic(topic) && !topic.ends_with('/')) return topic;
  section.error(key,
                fmt::format(R"({} must be a topic without +, # or a final /, such as "{}")", key, fallback));
  return fallback;
}

}  // namespace

HomeAssistantSettings read_home_assistant_settings(std::optional<Section> section) {
  HomeAssistantSettings settings;
  if (!section) return settings;
  const auto form = section->choice("discovery", {"device", "entity", "off"});
  if (form == "entity") settings.form = DiscoveryForm::entity;
  if (form == "off") settings.form = DiscoveryForm::off;
  settings.prefix = read_topic(*section, "prefix", settings.prefix);
  settings.birth_topic = read_topic(*section, "birth_topic", settings.birth_topic);
  return settings;
}

}  // namespace panelbridge
