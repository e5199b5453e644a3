#pragma once

#include <cstdint>
#include <filesystem>

#include "bridge/io/descriptor.hpp"

namespace panelbridge {

// The folder that one bridge keeps its state in.
class StateFolder {
 public:
  struct InUse : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  explicit StateFolder(std::filesystem::path path) : path_(std::move(path)) {}

  // Creates and locks it. Throws InUse, or std::runtime_error if it cannot be had at all.
  void claim();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path journal_file() const { return path_ / "journal.db"; }

  // Renames the journal and the files that go with it, and returns its new path.
  std::filesystem::path set_journal_aside() const;

  // The highest sequence number has a small file of its own, overwritten in place. That works on a full
  // disk and outlives a damaged journal, so that numbers keep rising through both.
  bool can_note_sequence() const { return bool(sequence_); }
  std::uint64_t noted_sequence() const;
  void note_sequence(std::uint64_t seq);

 private:
  std::filesystem::path path_;
  Descriptor lock_;
  Descriptor sequence_;
};

}  // namespace panelbridge
