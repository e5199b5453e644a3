#pragma once

#include <functional>
#include <memory>

#include "tests/support/driver_rig.hpp"

namespace panelbridge::fuzz {

// Gets the fuzzer past a link's checksums and encryption, for one connection. Here there are none.
class Envelope {
 public:
  virtual ~Envelope() = default;

  // A valid frame with this content, not yet encrypted.
  virtual Bytes frame(ByteView content) const { return {content.begin(), content.end()}; }

  // The content of the first frame.
  virtual Bytes content(ByteView frames) const { return {frames.begin(), frames.end()}; }

  virtual Bytes encrypt(ByteView frames) { return {frames.begin(), frames.end()}; }
  virtual Bytes decrypt(ByteView sent) { return {sent.begin(), sent.end()}; }
};

// A way to configure a panel, and the simulator that suits it.
struct Setup {
  std::string toml;
  test::OptionValues simulator;
  std::function<std::unique_ptr<Envelope>()> make_envelope = [] { return std::make_unique<Envelope>(); };
};

struct Subject {
  std::string type;
  std::vector<Setup> setups;                  // the probe and `decode` get the first
  std::function<void(ByteView)> round_trips;  // of every message in a stream
  bool only_listens = false;
};

Subject ionet_subject();
Subject rbh_subject();
Subject robotic_subject();
Subject satel_subject();
Subject satel_monitor_subject();
Subject zcard_subject();

// The input is a script: see docs/fuzzing-and-soak.md.
void fuzz_panel(const Subject& subject, std::string_view input);

}  // namespace panelbridge::fuzz
