#pragma once

#include <functional>
#include <memory>
#include <string>

#include "bridge/io/descriptor.hpp"
#include "bridge/io/link_address.hpp"
#include "bridge/io/loop.hpp"

namespace panelbridge {

// Opens a link without holding up its loop, even if a name lookup hangs.
class Dialer {
 public:
  // Either the descriptor is open, or the problem says why not and what to check.
  using Done = std::function<void(Descriptor descriptor, const std::string& problem)>;

  Dialer(Loop& loop, LinkAddress address);
  ~Dialer();

  // Calls back once, later and within 5 s, unless the dialer is destroyed first.
  void dial(Done done);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace panelbridge
