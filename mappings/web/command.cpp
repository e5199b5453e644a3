#include "mappings/web/command.hpp"

#include <nlohmann/json.hpp>

namespace panelbridge::web {

std::optional<Request> parse_request(const std::string& body) try {
  const auto json = nlohmann::json::parse(body);
  const auto point = json.at("point").get<std::string>();
  const auto slash = point.find('/');
  const auto& value = json.at("value");
  if (slash == std::string::npos || value.is_structured() || value.is_null()) return std::nullopt;

  return Request{.panel = point.substr(0, slash),
                 .point = point.substr(slash + 1),
                 .value = value.is_string() ? value.get<std::string>() : value.dump(),
                 .code = json.value("code", ""),
                 .force = json.value("force", false),
                 .id_json = json.contains("id") && json.at("id").is_primitive() ? json.at("id").dump() : ""};
} catch (const nlohmann::json::exception&) {
  // Its message quotes the body, which may hold a user code.
  return std::nullopt;
}

}  // namespace panelbridge::web
