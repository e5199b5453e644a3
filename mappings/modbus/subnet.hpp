#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace panelbridge::modbus {

// A range of IP addresses: "192.0.2.0/24", "fd00::/8", or one address.
class Subnet {
 public:
  static std::optional<Subnet> parse(const std::string& text);

  bool contains(const std::string& address) const;

 private:
  // IPv4 is held in its IPv6-mapped form, so one comparison serves both families.
  using Address = std::array<std::uint8_t, 16>;
  static std::optional<Address> parse_address(const std::string& text);

  Address network_{};
  std::size_t prefix_bits_ = 0;
};

}  // namespace panelbridge::modbus
