#pragma once

#include <optional>
#include <string>

#include "tests/support/files.hpp"
#include "tests/support/link.hpp"
#include "tests/support/process.hpp"

namespace panelbridge::test {

// `panelbridge simulate TYPE OPTIONS...`. Its link is ready once it is constructed.
class SimulatorProcess {
 public:
  SimulatorProcess(const std::string& type, Link kind, const Words& options = {});
  ~SimulatorProcess();

  const std::string& link() const { return link_; }

  // "[panel.NAME]" with its type and link. More keys may be appended.
  std::string section(const std::string& name) const;

  // does("set zone/3 ON"). Throws unless the simulator answers "ok".
  void does(const std::string& action);

  // The answer to an action: "ok" or "error: why".
  std::string answer_to(const std::string& action);

  void stop();
  void start();  // Again, on the same link, with no memory of before.

  // For what it says: process().wait_for("output/5 ON").
  Process& process() { return process_.value(); }

 private:
  TempDir dir_;
  std::string type_;
  std::string link_;
  Words command_;
  std::optional<Process> process_;
};

}  // namespace panelbridge::test
