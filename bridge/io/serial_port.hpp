#pragma once

#include <string>
#include <vector>

#include "bridge/io/descriptor.hpp"

namespace panelbridge {

std::vector<unsigned> supported_bauds();

// Opens and locks a port: raw, 8N1, no flow control. Throws std::runtime_error with the cause and the remedy.
Descriptor open_serial_port(const std::string& device, unsigned baud);

}  // namespace panelbridge
