#pragma once

#include <optional>

#include "tests/fuzz/targets/panel.hpp"

namespace panelbridge::fuzz {

// The bridge's end of a link: a driver or a probe.
class NearEnd {
 public:
  virtual ~NearEnd() = default;

  // `is_made_up` unless the bytes are just as the simulator sent them.
  virtual void hear(ByteView bytes, bool is_made_up) = 0;
  virtual Bytes take_sent() = 0;
  virtual void advance(Duration time) = 0;

  // True if the link was closed, and is now open again.
  virtual bool reopen() { return false; }

  // A line of the script that is not about the link.
  virtual void obey(char /*verb*/, const Words& /*words*/) {}
};

// Plays a script's lines to a near end. The simulator gives the answers that the script does not, so that
// a short script reaches deep into a protocol.
class Dialogue {
 public:
  Dialogue(const PanelType& type, const Setup& setup, NearEnd& near_end);

  void play(const Words& lines);

  // A panel in good order takes over until the condition holds. False if that takes too long.
  bool play_fair_until(const std::function<bool()>& condition);

  // All that the near end has sent, decrypted.
  const Bytes& sent() const { return sent_; }

  bool has_commanded_simulator() const;

 private:
  void play(char verb, const std::string& rest);
  void take_turn();
  void spoil_next_answer(ByteView spoiler);
  void act_at_panel(const std::string& action);
  bool fetch_answer();
  void collect();

  const PanelType& type_;
  const Setup& setup_;
  NearEnd& near_end_;
  std::unique_ptr<Envelope> envelope_;
  std::optional<test::SimulatorRig> simulator_;
  Bytes sent_;
  Bytes request_;  // not yet heard by the simulator
  Bytes answer_;   // not yet delivered
  int turns_left_;
  Duration time_left_;
};

}  // namespace panelbridge::fuzz
