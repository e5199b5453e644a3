#pragma once

#include <memory>

#include "app/config.hpp"

namespace panelbridge {

// The running bridge: every part of a config, started and stopped in the right order.
class Daemon {
 public:
  // Throws std::runtime_error if the state folder or a listening port is taken.
  explicit Daemon(const Config& config);
  ~Daemon();

  // Restarts only what has changed. If it throws, the old config runs on.
  void reload(const Config& config);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace panelbridge
