#include "bridge/io/stream.hpp"

#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>

#include <array>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>

namespace panelbridge {
namespace {

constexpr Duration max_stall = 5s;
constexpr std::size_t max_unsent = std::size_t{1} << 20;

}  // namespace

struct Stream::State : std::enable_shared_from_this<State> {
  State(Loop& loop, Descriptor descriptor, OnBytes bytes_callback, OnEnd end_callback)
      : is_serial(::isatty(descriptor.get()) == 1),
        file(loop.io(), descriptor.release()),
        ending(loop),
        on_bytes(std::move(bytes_callback)),
        on_end(std::move(end_callback)) {
    file.non_blocking(true);
  }

  void read() {
    file.async_read_some(asio::buffer(received),
                         [self = shared_from_this()](std::error_code error, std::size_t count) {
                           if (!self->file.is_open()) return;
                           if (error) return self->end(self->explain(error));
                           self->on_bytes({self->received.data(), count});
                           if (self->file.is_open()) self->read();
                         });
  }

  void write() {
    std::error_code error;
    const std::size_t count = file.write_some(asio::buffer(unsent), error);
    if (error && error != asio::error::would_block) return end_after(0s, explain(error));
    unsent.erase(unsent.begin(), unsent.begin() + static_cast<std::ptrdiff_t>(count));
    if (unsent.empty()) return ending.cancel();
    end_after(max_stall, "the other end has stopped taking data; check it, and any flow control");
    file.async_wait(asio::posix::descriptor_base::wait_write, [self = shared_from_this()](std::error_code) {
      if (self->file.is_open()) self->write();
    });
  }

  std::string explain(std::error_code error) const {
    if (is_serial) return "the serial port has gone away; check the USB adapter and its cable";
    if (error == asio::error::eof || error == asio::error::connection_reset ||
        error == asio::error::broken_pipe) {
      return "the other end closed the connection";
    }
    return "the connection broke (" + error.message() + "); check the network";
  }

  void end_after(Duration delay, std::string reason) {
    ending.after(delay, [this, reason = std::move(reason)] { shared_from_this()->end(reason); });
  }

  void end(const std::string& reason) {
    close();
    on_end(reason);
  }

  void close() {
    ending.cancel();
    int queued = 0;
    if (file.is_open() && ::ioctl(file.native_handle(), TIOCOUTQ, &queued) == 0 && queued > 0) {
      const linger at_once{1, 0};
      if (is_serial) ::tcflush(file.native_handle(), TCOFLUSH);
      if (!is_serial) ::setsockopt(file.native_handle(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    }
    std::error_code ignored;
    file.close(ignored);  // NOLINT(bugprone-unused-return-value)
  }

  const bool is_serial;
  asio::posix::stream_descriptor file;
  Timer ending;
  OnBytes on_bytes;
  OnEnd on_end;
  std::array<std::uint8_t, 4096> received{};
  Bytes unsent;
};

Stream::Stream(Loop& loop, Descriptor descriptor, OnBytes on_bytes, OnEnd on_end)
    : state_(std::make_shared<State>(loop, std::move(descriptor), std::move(on_bytes), std::move(on_end))) {
  state_->read();
}

Stream::~Stream() { state_->close(); }

void Stream::send(ByteView bytes) {
  if (bytes.empty() || !state_->file.is_open()) return;
  if (state_->unsent.size() > max_unsent) return state_->end_after(0s, "the other end takes data too slowly");
  const bool was_idle = state_->unsent.empty();
  state_->unsent.insert(state_->unsent.end(), bytes.begin(), bytes.end());
  if (was_idle) state_->write();
}

}  // namespace panelbridge
