#include "mappings/web/trace_log.hpp"

namespace panelbridge::web {

TraceLog::TraceLog(Hub& hub) : hub_(hub) { hub_.attach(*this); }

TraceLog::~TraceLog() {
  hub_.detach(*this);
  expire(Instant::max());
}

std::vector<TraceLog::Line> TraceLog::watch(const std::string& panel, std::uint64_t after, Instant now) {
  const std::scoped_lock lock(mutex_);
  const auto [watch, is_new] = watches_.try_emplace(panel);
  if (is_new) hub_.add_trace_watcher();
  watch->second.until = now + lease;

  std::vector<Line> lines;
  for (const Line& line : watch->second.lines) {
    if (line.number > after) lines.push_back(line);
  }
  return lines;
}

void TraceLog::on_trace(const std::string& panel, const TraceLine& line) {
  const std::scoped_lock lock(mutex_);
  expire(Clock::now());
  const auto watch = watches_.find(panel);
  if (watch == watches_.end()) return;
  auto& lines = watch->second.lines;
  lines.push_back({++last_numbers_[panel], std::chrono::system_clock::now(), line});
  if (lines.size() > max_lines) lines.pop_front();
}

// The first frame after a lease ends it, which spares a timer. The hub counts its watchers without its
// lock, so an observer may do this.
void TraceLog::expire(Instant now) {
  auto ended = std::erase_if(watches_, [&](const auto& watch) { return watch.second.until <= now; });
  for (; ended > 0; --ended) hub_.remove_trace_watcher();
}

}  // namespace panelbridge::web
