// The bare relay: the least that any bridge must do. It reads a frame from standard input and writes one
// message to standard output. Both are connected already. It checks nothing, and stores nothing.
//
//   bench_relay rbh|satel|reversed TOPIC_PREFIX

#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>
#include <string_view>

namespace {

void send(const std::string& bytes) {
  if (::write(STDOUT_FILENO, bytes.data(), bytes.size()) != std::ssize(bytes)) std::exit(1);
}

// Retained and at QoS 0, as the bridge's states are. The packet is short, so its length is one byte.
void publish(const std::string& topic, bool is_on) {
  const std::string body = std::string{0, static_cast<char>(topic.size())} + topic + (is_on ? "ON" : "OFF");
  send(std::string{0x31, static_cast<char>(body.size())} + body);
}

// Each of these relays the first frame of `input` and returns its size, or 0 if it is not yet whole.

std::size_t relay_rbh(std::string_view input, const std::string& prefix) {
  constexpr std::size_t size = sizeof "Out00011\r" - 1;
  if (input.size() < size) return 0;
  publish(prefix + std::to_string(std::stoi(std::string(input.substr(3, 4)))), input[7] == '1');
  return size;
}

std::size_t relay_satel(std::string_view input, const std::string& prefix) {
  static std::array<unsigned char, 32> zones{};
  const std::size_t end = input.find("\xFE\x0D");
  if (end == std::string_view::npos) return 0;
  for (std::size_t byte = 0, at = 3; byte < zones.size(); ++byte) {
    const auto now = static_cast<unsigned char>(input[at]);
    at += now == 0xFE ? 2 : 1;
    for (unsigned changed = now ^ zones[byte], bit = 0; changed != 0; changed >>= 1, ++bit) {
      if ((changed & 1) != 0) publish(prefix + std::to_string(8 * byte + bit + 1), (now >> bit & 1) != 0);
    }
    zones[byte] = now;
  }
  return end + 2;
}

std::size_t relay_command(std::string_view input, const std::string& prefix) {
  if (input.size() < 2 || std::ssize(input) < 2 + input[1]) return 0;
  const std::string_view packet = input.substr(0, 2 + input[1]);
  const std::string number = std::to_string(std::stoi(std::string(packet.substr(4 + prefix.size()))));
  send("RBH" + std::string(4 - number.size(), '0') + number + (packet.ends_with("ON") ? "1\r" : "0\r"));
  return packet.size();
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 3) return 2;
  const std::string mode = arguments[1];
  const std::string prefix = arguments[2];
  const auto relay = mode == "rbh" ? relay_rbh : mode == "satel" ? relay_satel : relay_command;

  std::string input;
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = ::read(STDIN_FILENO, buffer.data(), buffer.size())) > 0;) {
    std::string_view rest = input.append(buffer.data(), size);
    while (const std::size_t used = relay(rest, prefix)) rest.remove_prefix(used);
    input.erase(0, input.size() - rest.size());
  }
}
