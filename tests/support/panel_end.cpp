#include "tests/support/panel_end.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <stdexcept>

#include "tests/support/sockets.hpp"

namespace panelbridge::test {
namespace {

void replace(int& descriptor, int next) {
  if (descriptor >= 0) close(descriptor);
  descriptor = next;
}

bool signals(int descriptor, short events) {
  pollfd request{.fd = descriptor, .events = events};
  return poll(&request, 1, 0) > 0;
}

}  // namespace

PanelEnd::PanelEnd(Link kind) : kind_(kind), port_(kind == Link::tcp ? free_port() : 0) {
  std::signal(SIGPIPE, SIG_IGN);
  come_back();
}

std::string PanelEnd::link() const {
  return kind_ == Link::tcp ? "tcp://" + loopback(port_) : dir_.path("port");
}

bool PanelEnd::connected() {
  take_input();
  return stream_ >= 0 && !signals(stream_, POLLRDHUP);
}

void PanelEnd::send(std::string_view text) {
  const auto write_some = [&] {
    const ssize_t written = connected() ? write(stream_, text.data(), text.size()) : -1;
    if (written > 0) text.remove_prefix(written);
    return written > 0;
  };
  while (!text.empty()) {
    if (!eventually(write_some)) throw std::runtime_error("nobody reads from " + link());
  }
}

void PanelEnd::send(ByteView bytes) { send(std::string(bytes.begin(), bytes.end())); }

std::string PanelEnd::receive(std::size_t count, Duration limit) {
  const auto enough = [&] {
    take_input();
    return received_.size() >= count;
  };
  return take(eventually(enough, limit) ? count : received_.size());
}

std::string PanelEnd::receive_through(std::string_view ending, Duration limit) {
  const auto ended = [&] {
    take_input();
    return received_.find(ending) != std::string::npos;
  };
  return take(eventually(ended, limit) ? received_.find(ending) + ending.size() : received_.size());
}

Bytes PanelEnd::receive_bytes(std::size_t count, Duration limit) {
  const std::string text = receive(count, limit);
  return {text.begin(), text.end()};
}

std::string PanelEnd::drain() {
  take_input();
  return take(received_.size());
}

void PanelEnd::vanish() {
  if (kind_ == Link::pty) unlink(link().c_str());
  replace(listener_, -1);
  replace(stream_, -1);
}

void PanelEnd::come_back() {
  if (kind_ == Link::pty) return open_pty();
  listener_ = listen_on(port_);
  if (listener_ < 0) throw std::runtime_error("cannot listen on " + link());
}

void PanelEnd::hang_up() {
  if (kind_ == Link::pty) {
    vanish();
    come_back();
  } else {
    take_input();
    replace(stream_, -1);
  }
}

void PanelEnd::open_pty() {
  stream_ = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  std::array<char, 64> name{};
  if (stream_ < 0 || unlockpt(stream_) != 0 || ptsname_r(stream_, name.data(), name.size()) != 0) {
    throw std::runtime_error("cannot make a pty");
  }
  termios mode{};
  tcgetattr(stream_, &mode);
  cfmakeraw(&mode);
  tcsetattr(stream_, TCSANOW, &mode);
  // A pty signals that its port is closed only after it has been open once.
  close(open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  if (symlink(name.data(), link().c_str()) != 0) throw std::runtime_error("cannot make " + link());
}

void PanelEnd::take_input() {
  std::array<char, 4096> buffer{};
  while (true) {
    if (const ssize_t count = read(stream_, buffer.data(), buffer.size()); count > 0) {
      received_.append(buffer.data(), count);
    } else if (signals(listener_, POLLIN)) {
      replace(stream_, accept4(listener_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    } else {
      return;
    }
  }
}

std::string PanelEnd::take(std::size_t count) {
  std::string taken = received_.substr(0, count);
  received_.erase(0, count);
  return taken;
}

}  // namespace panelbridge::test
