#pragma once

#include <string>

namespace panelbridge::test {

// A loopback port that stays reserved for this process, against every other test on the machine.
int free_port();

// "127.0.0.1:PORT"
std::string loopback(int port);

// Both return a descriptor that the caller closes, or -1.
int listen_on(int port);
int connect_to(int port);

}  // namespace panelbridge::test
