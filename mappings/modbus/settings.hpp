#pragma once

#include <vector>

#include "bridge/config/section.hpp"
#include "mappings/modbus/subnet.hpp"

namespace panelbridge {

struct ModbusSettings {
  Endpoint listen{"127.0.0.1", 5020};
  bool writable = false;
  std::vector<modbus::Subnet> allow;
  std::size_t max_clients = 128;
  Duration idle_timeout = 5min;
  Duration repeat_pause = 5s;  // see RepeatGuard
};

ModbusSettings read_modbus_settings(Section& section);

}  // namespace panelbridge
