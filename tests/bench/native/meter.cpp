// The stopwatch. It knows no protocol: it writes bytes to one inherited descriptor, and demands exactly the
// expected bytes from another. Each line of standard input is a step:
//
//   PAUSE_MICROSECONDS TO_DESCRIPTOR HEX FROM_DESCRIPTOR HEX
//
// `bench_meter` runs the steps in turn and prints the nanoseconds that each took. `bench_meter SECONDS`
// repeats them all side by side, without pauses, and prints how many it completed per second.

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <iostream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;

constexpr int patience_ms = 30'000;

struct Step {
  std::chrono::microseconds pause{};
  int to = -1;
  std::string message;
  int from = -1;
  std::string expected;
  std::size_t matched = 0;

  void send() {
    matched = 0;
    if (::write(to, message.data(), message.size()) != std::ssize(message)) fail("the write failed");
  }

  // True once all that is expected has come.
  bool receive() {
    static std::array<char, 1 << 16> buffer;
    const ssize_t size = ::read(from, buffer.data(), std::min(buffer.size(), expected.size() - matched));
    if (size <= 0) fail("the connection ended");
    const std::string_view heard(buffer.data(), size);
    if (expected.compare(matched, size, heard) != 0) fail("it heard " + std::string(heard.substr(0, 200)));
    return (matched += size) == expected.size();
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw std::runtime_error("while the meter waited for " + expected.substr(matched, 60) + ", " + why);
  }
};

std::string from_hex(const std::string& hex) {
  std::string bytes;
  for (std::size_t at = 0; at < hex.size(); at += 2) {
    bytes += static_cast<char>(std::stoi(hex.substr(at, 2), nullptr, 16));
  }
  return bytes;
}

std::vector<Step> read_steps() {
  std::vector<Step> steps;
  long pause = 0;
  int to = 0;
  int from = 0;
  for (std::string message, expected; std::cin >> pause >> to >> message >> from >> expected;) {
    steps.push_back({std::chrono::microseconds(pause), to, from_hex(message), from, from_hex(expected)});
  }
  return steps;
}

void time_each(std::vector<Step>& steps) {
  std::vector<std::chrono::nanoseconds> times;
  times.reserve(steps.size());
  for (Step& step : steps) {
    std::this_thread::sleep_for(step.pause);
    pollfd source{step.from, POLLIN, 0};
    const auto start = Clock::now();
    step.send();
    do {
      if (::poll(&source, 1, patience_ms) != 1) step.fail("nothing came");
    } while (!step.receive());
    times.push_back(Clock::now() - start);
  }
  for (const auto time : times) std::cout << time.count() << '\n';
}

void repeat_all(std::vector<Step>& steps, std::chrono::duration<double> length) {
  std::vector<pollfd> sources;
  const auto start = Clock::now();
  for (Step& step : steps) {
    sources.push_back({step.from, POLLIN, 0});
    step.send();
  }
  double completed = 0;
  for (std::size_t open = steps.size(); open > 0;) {
    if (::poll(sources.data(), sources.size(), patience_ms) < 1) steps.front().fail("nothing came");
    const bool is_over = Clock::now() - start >= length;
    for (std::size_t index = 0; index < steps.size(); ++index) {
      if (sources[index].revents == 0 || !steps[index].receive()) continue;
      ++completed;
      is_over ? static_cast<void>(--open) : steps[index].send();
    }
  }
  std::cout << completed / std::chrono::duration<double>(Clock::now() - start).count() << '\n';
}

}  // namespace

int main(int count, char** arguments) try {
  std::ios::sync_with_stdio(false);
  std::vector<Step> steps = read_steps();
  count > 1 ? repeat_all(steps, std::chrono::duration<double>(std::stod(arguments[1]))) : time_each(steps);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
