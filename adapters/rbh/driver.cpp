#include "adapters/rbh/driver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "adapters/rbh/numbering.hpp"
#include "adapters/rbh/points.hpp"
#include "adapters/rbh/sender.hpp"

namespace panelbridge::rbh {
namespace {

constexpr Duration ask_interval = 3s;
constexpr Duration silence_limit = 10s;

// Signs of a wrong config, each logged once.
enum class Hint { digits, role, unlisted, block, set_block };

class RbhDriver final : public Driver {
 public:
  RbhDriver(DriverContext& context, const Settings& settings, const Memory& memory)
      : context_(context), settings_(settings), sender_(context, settings, memory) {}

  void on_open() override {
    if (settings_.supervise) {
      ask_block();
      give_up_at_ = context_.now() + silence_limit;
    } else {
      go_online();
    }
    sender_.send_due();
  }

  void on_close() override {
    parser_ = {};
    sender_.stop();
    is_online_ = false;
    ask_at_.reset();
    give_up_at_.reset();
  }

  void on_bytes(ByteView bytes) override {
    for (const Piece& piece : parser_.feed(bytes)) {
      if (piece.message) {
        context_.count("frames");
        std::visit([this](const auto& message) { hear(message); }, *piece.message);
        sender_.send_due();
      } else if (piece.noise_bytes() > 0) {
        context_.count("noise_bytes", piece.noise_bytes());
        if (piece.is_bad_frame()) context_.count("bad_frames");
      }
    }
  }

  void on_command(const Command& command) override {
    sender_.queue(command);
    sender_.send_due();
  }

  // Room for a command to every point at once, at half the line's pace.
  Duration command_timeout() const override {
    const auto count = static_cast<long>(settings_.numbers(settings_.sent_kind()).size());
    return Driver::command_timeout() + 2 * count * sender_.report_time();
  }

  Deadline deadline() const override { return earliest({sender_.deadline(), ask_at_, give_up_at_}); }

  void on_timer() override {
    if (is_due(give_up_at_, context_.now())) return give_up();
    if (is_due(ask_at_, context_.now())) ask_block();
    sender_.send_due();
  }

 private:
  void go_online() {
    is_online_ = true;
    sender_.start();
    context_.online();
  }

  void ask_block() {
    sender_.queue_first(GetBlock{});
    ask_at_ = context_.now() + ask_interval;
  }

  void give_up() {
    const std::string reason = fmt::format(
        "no answer to GET for {}; check the PC100's power, the baud rate and its transmit line (CH4 TX), "
        "or set supervise = false if that line is not wired",
        panelbridge::to_text(silence_limit));
    is_online_ = false;
    give_up_at_.reset();
    sender_.stop();
    context_.offline(reason);
    // A serial server that has restarted may have forgotten the connection without closing it.
    if (context_.is_tcp()) context_.hang_up(reason);
  }

  void hear(const Report& report) {
    const std::string point = point_id(report.kind, report.number);
    if (report.kind != settings_.heard_kind()) {
      skip(Hint::role, fmt::format("heard {}, which this end should send: check `role`, unless the line "
                                   "echoes",
                                   point));
    } else if (report.digits != settings_.digits) {
      // It may as well be a frame that lost or gained a digit, and then it names the wrong point.
      skip(Hint::digits,
           fmt::format("skipped a frame with {0} digits; if all are so, set digits = {0}", report.digits));
    } else if (!settings_.numbers(report.kind).contains(report.number)) {
      skip(Hint::unlisted, fmt::format("heard {}, which is not in `{}s`; such frames are only counted", point,
                                       to_text(report.kind)));
    } else {
      context_.announce(point, value_of(report.kind, report.state));
    }
  }

  void hear(BlockIs answer) {
    if (!settings_.supervise) return;
    give_up_at_ = context_.now() + silence_limit;
    context_.set(block_point, static_cast<double>(answer.block));
    if (!uses_block(answer.block)) {
      hint(Hint::block,
           fmt::format("the PC100 has block {}, numbers {}-{}, and the config lists none of them",
                       answer.block, first_of_block(answer.block), last_of_block(answer.block)));
    }
    if (!is_online_) go_online();
  }

  void hear(GetBlock /*get*/) {
    if (settings_.is_host) return;
    int block = 0;
    while (block < highest_block && !uses_block(block)) ++block;
    sender_.queue_first(BlockIs{block});
  }

  void hear(SetBlock set) {
    skip(Hint::set_block, fmt::format("ignored SET{}: `inputs` and `outputs` decide the numbers", set.block));
  }

  bool uses_block(int block) const {
    const auto reaches_into_block = [block](const std::set<int>& numbers) {
      return numbers.lower_bound(first_of_block(block)) != numbers.upper_bound(last_of_block(block));
    };
    return reaches_into_block(settings_.inputs) || reaches_into_block(settings_.outputs);
  }

  void skip(Hint kind, std::string_view message) {
    context_.count("skipped_frames");
    hint(kind, message);
  }

  void hint(Hint kind, std::string_view message) {
    if (hints_given_.insert(kind).second) context_.note(log::Level::warning, message);
  }

  DriverContext& context_;
  const Settings& settings_;
  Parser parser_;
  Sender sender_;
  bool is_online_ = false;
  Deadline ask_at_;
  Deadline give_up_at_;
  std::set<Hint> hints_given_;
};

}  // namespace

std::unique_ptr<Driver> make_driver(DriverContext& context, const Settings& settings, const Memory& memory) {
  return std::make_unique<RbhDriver>(context, settings, memory);
}

}  // namespace panelbridge::rbh
