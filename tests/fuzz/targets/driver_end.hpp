#pragma once

#include <set>

#include "tests/fuzz/targets/dialogue.hpp"

namespace panelbridge::fuzz {

// Places in the made-up bytes of a whole script.
using Cuts = std::set<std::size_t>;

// A driver on the rig, which itself checks every description, value and event type.
class DriverEnd final : public NearEnd {
 public:
  // Made-up bytes are split into reads at `cuts`. Without any, each byte is a read.
  DriverEnd(const PanelType& type, const Setup& setup, std::optional<Cuts> cuts);

  void hear(ByteView bytes, bool is_made_up) override;
  Bytes take_sent() override;
  void advance(Duration time) override;
  bool reopen() override;
  void obey(char verb, const Words& words) override;

  bool online() const { return rig_->online(); }

  // Waits for the commands' results, makes the last checks, and tells all that users saw.
  Words finish();

  // Where the driver wrote or hung up. The bytes that follow may be an answer, so there a cut matters.
  const Cuts& reactions() const { return reactions_; }

 private:
  void restart(const Words& memory_entry);
  void check_health() const;
  void note_what_was_seen();

  const PanelType& type_;
  const Setup& setup_;
  std::optional<Cuts> cuts_;
  std::optional<test::DriverRig> rig_;
  Cuts reactions_;
  std::size_t place_ = 0;
  std::size_t commands_ = 0;
  int restarts_ = 0;
  bool is_disk_full_ = false;
  Bytes sent_;
  Words seen_;
};

}  // namespace panelbridge::fuzz
