#pragma once

#include <string>

#include "bridge/config/section.hpp"

namespace panelbridge {

struct WebSettings {
  std::string bridge_id;
  Endpoint listen{"127.0.0.1", 8480};
  std::string password;  // without one, the page is read-only
  Words hosts;           // the names by which a browser may call the bridge, in lower case
  bool public_metrics = false;
};

WebSettings read_web_settings(Section& section, std::string bridge_id);

}  // namespace panelbridge
