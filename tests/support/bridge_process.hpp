#pragma once

#include <optional>
#include <string>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"

namespace panelbridge::test {

// `panelbridge run` on a config and a state folder of its own. At the end it must stop on SIGTERM with
// exit code 0 and no sanitizer report. Its log is printed if the test has failed.
class Bridge {
 public:
  Bridge() = default;
  ~Bridge();

  // Set these before start().
  std::string log_level = "info";
  Words environment;

  // Writes the config file. Adds state_dir to its [bridge] section, or adds that section.
  void configure(std::string config);

  // Both return once the bridge has logged that it has started, and throw if it does not.
  void start(const std::string& config);
  void start();

  void stop();
  void kill();  // As a power cut would.

  // Another subcommand on the same config: command({"points", "--format", "json"}).
  Finished command(Words arguments) const;

  // The log of the present or last run.
  std::string log() const { return process_.value().err(); }
  [[nodiscard]] testing::AssertionResult wait_for_log(std::string_view text, int times = 1,
                                                      Duration limit = patience);

  // The folder of the config, where its relative paths start.
  const TempDir& dir() const { return dir_; }
  std::string config_file() const { return dir_.path("panelbridge.toml"); }
  std::string state_dir() const { return dir_.path("state"); }
  Process& process() { return process_.value(); }

 private:
  TempDir dir_;
  std::optional<Process> process_;
  std::string earlier_logs_;
  bool should_run_ = false;
};

}  // namespace panelbridge::test
