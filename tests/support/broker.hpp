#pragma once

#include <optional>
#include <string>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"

namespace panelbridge::test {

struct BrokerOptions {
  std::string config;       // Lines for mosquitto.conf. They follow the main listener and may add more.
  bool persistent = false;  // Retained messages and sessions outlive stop().
  std::string username;     // If given, the only user who may connect.
  std::string password;
};

// A private Mosquitto on a loopback port, with its default limits. It runs once constructed.
class Broker {
 public:
  explicit Broker(const BrokerOptions& options = {});

  int port() const { return port_; }
  std::string url() const;

  void start();  // Again, on the same port.
  void stop();
  void freeze();  // Connections stay open, and nothing is answered.
  void thaw();

  // For its log: process().wait_for("New client connected").
  Process& process() { return process_.value(); }

 private:
  TempDir dir_;
  int port_;
  std::string config_file_;
  std::optional<Process> process_;
};

}  // namespace panelbridge::test
