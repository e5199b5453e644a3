#include "adapters/rbh/explainer.hpp"

#include <fmt/core.h>

#include <map>

#include "adapters/rbh/numbering.hpp"
#include "adapters/rbh/points.hpp"

namespace panelbridge::rbh {
namespace {

struct Wording {
  std::string operator()(const Report& report) const {
    const Place place = place_of(report.number);
    return fmt::format("{} {} {} (block {}, IOC {}, channel {}){}", to_text(report.kind), report.number,
                       panelbridge::to_text(value_of(report.kind, report.state)), place.block, place.ioc,
                       place.channel, report.digits == 3 ? ", three digits" : "");
  }
  std::string operator()(GetBlock /*get*/) const { return "ask for the block number"; }
  std::string operator()(SetBlock set) const { return fmt::format("store block number {}", set.block); }
  std::string operator()(BlockIs answer) const {
    return fmt::format("block {}: numbers {}-{}", answer.block, first_of_block(answer.block),
                       last_of_block(answer.block));
  }
};

std::string meaning_of(const Piece& piece) {
  if (piece.message) return explain(*piece.message);
  if (piece.noise_bytes() == 0) return "spacing";
  return fmt::format("{}: {}", piece.is_bad_frame() ? "bad frame" : "noise", printable(trim(piece.text)));
}

class RbhExplainer final : public Explainer {
 public:
  std::vector<TraceLine> explain(Direction direction, ByteView bytes) override {
    std::vector<TraceLine> lines;
    for (const Piece& piece : parsers_[direction].feed(bytes)) {
      lines.push_back({direction, to_hex(bytes_of(piece.text)), meaning_of(piece)});
    }
    return lines;
  }

  std::vector<TraceLine> finish() override {
    std::vector<TraceLine> lines;
    for (auto& [direction, parser] : parsers_) {
      const std::string rest = parser.take_rest();
      if (!rest.empty()) lines.push_back({direction, to_hex(bytes_of(rest)), "unfinished line"});
    }
    return lines;
  }

 private:
  std::map<Direction, Parser> parsers_;
};

}  // namespace

std::string explain(const Message& message) { return std::visit(Wording{}, message); }

std::unique_ptr<Explainer> make_explainer() { return std::make_unique<RbhExplainer>(); }

}  // namespace panelbridge::rbh
