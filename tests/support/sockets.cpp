#include "tests/support/sockets.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <stdexcept>

namespace panelbridge::test {
namespace {

// Below the range from which the kernel gives ports to outgoing connections.
constexpr int first_port = 20000;
constexpr int port_count = 12000;

sockaddr_in address_of(int port) {
  return {.sin_family = AF_INET,
          .sin_port = htons(static_cast<in_port_t>(port)),
          .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

int tcp_socket() {
  const int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int on = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return descriptor;
}

// An abstract socket name is a lock that ends with the process. The Python tests use the same names.
bool reserve(int port) {
  const std::string name = "panelbridge-test-port-" + std::to_string(port);
  sockaddr_un address{.sun_family = AF_UNIX};
  name.copy(&address.sun_path[1], name.size());
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + name.size());
  const int lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (bind(lock, reinterpret_cast<const sockaddr*>(&address), size) == 0) return true;
  close(lock);
  return false;
}

}  // namespace

int free_port() {
  for (int step = 0; step < port_count; ++step) {
    const int port = first_port + (getpid() % port_count * 16 + step) % port_count;
    if (!reserve(port)) continue;
    if (const int trial = listen_on(port); trial >= 0) {
      close(trial);
      return port;
    }
  }
  throw std::runtime_error("no loopback port is free");
}

std::string loopback(int port) { return "127.0.0.1:" + std::to_string(port); }

int listen_on(int port) {
  const int descriptor = tcp_socket();
  const sockaddr_in address = address_of(port);
  if (bind(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 &&
      listen(descriptor, SOMAXCONN) == 0) {
    return descriptor;
  }
  close(descriptor);
  return -1;
}

int connect_to(int port) {
  const int descriptor = tcp_socket();
  const sockaddr_in address = address_of(port);
  if (connect(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
    return descriptor;
  close(descriptor);
  return -1;
}

}  // namespace panelbridge::test
