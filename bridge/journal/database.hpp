#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

#include "bridge/journal/journal.hpp"

struct sqlite3;

namespace panelbridge {

struct DatabaseError : std::runtime_error {
  enum class Kind { unavailable, damaged, too_new };

  DatabaseError(Kind error_kind, const std::string& message)
      : std::runtime_error(message), kind(error_kind) {}
  Kind kind;
};

using Memories = std::map<std::string, Memory>;

// What one transaction writes.
struct Batch {
  std::deque<StoredEvent> events;
  std::map<std::pair<std::string, std::string>, std::optional<std::string>> memory;  // by panel and key
  std::uint64_t drop_through = 0;  // events up to this one are deleted
};

struct Progress {
  std::uint64_t last = 0;
  std::uint64_t delivered = 0;

  bool operator==(const Progress&) const = default;
};

// The journal's file. Every call may throw DatabaseError.
class Database {
 public:
  enum class Access { read, write };

  Database(const std::filesystem::path& file, Access access);

  Progress progress();
  Memories memories();
  std::size_t event_count() const { return event_count_; }

  // Appends to `events`, so that what came before a damaged page is kept.
  void read_events(std::uint64_t after, std::size_t limit, Journal::Events& events);

  // The last event to drop so that `keep` stay, or so that none is older than `time`. 0 if there is none.
  std::uint64_t cut_to_keep(std::size_t keep);
  std::uint64_t cut_before(WallTime time);

  // By panel. An earlier notice of dropped events counts as the number that it gave.
  std::map<std::string, std::uint64_t> count_events(std::uint64_t after, std::uint64_t through);

  // On disk when this returns.
  void write(const Batch& batch, Progress progress);

 private:
  void prepare_for_writing();

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::size_t event_count_ = 0;
};

}  // namespace panelbridge
