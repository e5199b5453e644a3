#include "adapters/satel_monitor/explainer.hpp"

#include <fmt/core.h>

namespace panelbridge::satel_monitor {
namespace {

class MonitorExplainer final : public Explainer {
 public:
  explicit MonitorExplainer(Meanings meanings) : meanings_(std::move(meanings)) {}

  std::vector<TraceLine> explain(Direction direction, ByteView bytes) override {
    std::vector<TraceLine> lines;
    for (const auto& line : readers_[direction].read(bytes)) {
      lines.push_back({direction, to_hex(bytes_of(line.text)), words_for(line)});
    }
    return lines;
  }

  std::vector<TraceLine> finish() override {
    std::vector<TraceLine> lines;
    for (const auto& [direction, reader] : readers_) {
      if (reader.unfinished().empty()) continue;
      lines.push_back({direction, to_hex(bytes_of(reader.unfinished())), "a line without its end"});
    }
    return lines;
  }

 private:
  std::string words_for(const Line& line) const {
    const auto& report = line.report;
    switch (line.kind) {
      case Line::Kind::poll: return "is there a report?";
      case Line::Kind::no_report: return "no report";
      case Line::Kind::delivered: return fmt::format("report {} was delivered", report.marker);
      case Line::Kind::undelivered: return fmt::format("report {} could not be delivered", report.marker);
      case Line::Kind::report:
        return fmt::format("report {} of account {} for station {}: {}", report.marker, report.account,
                           report.station, printable(summary_of(report, meanings_), 240));
      case Line::Kind::unreadable: break;
    }
    return "noise, or a damaged line";
  }

  Meanings meanings_;
  std::map<Direction, LineReader> readers_;
};

}  // namespace

std::unique_ptr<Explainer> make_explainer(Meanings meanings) {
  return std::make_unique<MonitorExplainer>(std::move(meanings));
}

}  // namespace panelbridge::satel_monitor
