#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/eventually.hpp"

namespace panelbridge::test {

using Words = std::vector<std::string>;

struct Usage {
  int threads = 0;
  int descriptors = 0;
  long rss_kib = 0;
  Duration cpu{};
};

// A child process. It is killed when this object goes, or the thread that started it.
class Process {
 public:
  // The program is looked up in PATH. Entries of the environment are "NAME=value", added to ours.
  explicit Process(const Words& command, const Words& environment = {});
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void write(std::string_view input) const;
  void write_line(std::string_view line) const;
  void close_input();

  // All that it has written so far to standard output, and to standard error.
  std::string out() const;
  std::string err() const;

  // These two look in both streams, from their beginning.
  int count(std::string_view text) const;
  [[nodiscard]] testing::AssertionResult wait_for(std::string_view text, int times = 1,
                                                  Duration limit = patience);

  void signal(int number);
  bool running();

  // The exit code, 128 + the number of a fatal signal, or nothing if it still runs.
  std::optional<int> wait(Duration limit = patience);

  int pid() const { return pid_; }
  Usage usage() const;

 private:
  int pid_ = -1;
  int input_ = -1;
  int out_;
  int err_;
  std::optional<int> exit_code_;
};

struct Finished {
  int exit_code = 0;
  std::string out;
  std::string err;
};

struct RunOptions {
  std::string input;
  Words environment;
  Duration limit = 2 * patience;
};

// Runs a program to its end. Throws if it does not end.
Finished run(const Words& command, const RunOptions& options = {});

// run_panelbridge({"check", "-c", file}). A sanitizer's report fails the test.
Finished run_panelbridge(Words arguments, const RunOptions& options = {});

void expect_no_sanitizer_report(const std::string& errors);

}  // namespace panelbridge::test
