#include "tests/support/process.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <ctime>
#include <stdexcept>

#include "tests/support/files.hpp"

namespace panelbridge::test {
namespace {

// Unlike a pipe, a file in memory never makes the child wait for a reader.
int capture_file() {
  const int file = memfd_create("output", MFD_CLOEXEC);
  fcntl(file, F_SETFL, O_APPEND);
  return file;
}

std::string captured(int file) { return contents_of("/proc/self/fd/" + std::to_string(file)); }

int occurrences(std::string_view text, std::string_view part) {
  int count = 0;
  for (auto at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

[[noreturn]] void become(char* const* arguments, const std::array<int, 3>& streams) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int number : {SIGPIPE, SIGINT, SIGHUP}) std::signal(number, SIG_DFL);
  for (int target = 0; target < 3; ++target) dup2(streams[target], target);
  closefrom(3);
  execvp(arguments[0], arguments);
  _exit(127);
}

int count_entries(const std::string& folder) {
  DIR* entries = opendir(folder.c_str());
  if (entries == nullptr) throw std::runtime_error("cannot list " + folder);
  int count = 0;
  while (const dirent* entry = readdir(entries)) count += entry->d_name[0] != '.' ? 1 : 0;
  closedir(entries);
  return count;
}

}  // namespace

Process::Process(const Words& command, const Words& environment)
    : out_(capture_file()), err_(capture_file()) {
  // env(1) sets the variables, and says so on standard error if the program is missing.
  Words words{"env"};
  words.insert(words.end(), environment.begin(), environment.end());
  words.insert(words.end(), command.begin(), command.end());
  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();

  std::signal(SIGPIPE, SIG_IGN);
  std::array<int, 2> input{};
  if (pipe2(input.data(), O_CLOEXEC) == 0) pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("cannot start " + command.front() + ": " + std::strerror(errno));
  if (pid_ == 0) become(arguments.data(), {input[0], out_, err_});
  close(input[0]);
  input_ = input[1];
}

Process::~Process() {
  if (running()) {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  close_input();
  close(out_);
  close(err_);
}

void Process::write(std::string_view input) const {
  while (!input.empty()) {
    const ssize_t written = ::write(input_, input.data(), input.size());
    if (written < 0) return;  // It has ended; the test learns why from its output.
    input.remove_prefix(written);
  }
}

void Process::write_line(std::string_view line) const { write(std::string(line) + '\n'); }

void Process::close_input() {
  if (input_ >= 0) close(input_);
  input_ = -1;
}

std::string Process::out() const { return captured(out_); }
std::string Process::err() const { return captured(err_); }

int Process::count(std::string_view text) const {
  return occurrences(out(), text) + occurrences(err(), text);
}

testing::AssertionResult Process::wait_for(std::string_view text, int times, Duration limit) {
  if (eventually([&] { return !running() || count(text) >= times; }, limit) && count(text) >= times) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "saw \"" << text << "\" " << count(text) << " of " << times
                                     << " times; the process "
                                     << (exit_code_ ? "ended with " + std::to_string(*exit_code_) : "runs")
                                     << " and wrote:\n"
                                     << out() << err();
}

void Process::signal(int number) {
  if (running()) kill(pid_, number);
}

bool Process::running() {
  if (int status = 0; !exit_code_ && waitpid(pid_, &status, WNOHANG) == pid_) {
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return !exit_code_;
}

std::optional<int> Process::wait(Duration limit) {
  return eventually([&] { return !running(); }, limit) ? exit_code_ : std::nullopt;
}

Usage Process::usage() const {
  const std::string folder = "/proc/" + std::to_string(pid_);
  const std::string status = contents_of(folder + "/status");
  constexpr std::string_view rss_key = "VmRSS:";
  clockid_t clock{};
  timespec cpu{};
  if (clock_getcpuclockid(pid_, &clock) != 0 || clock_gettime(clock, &cpu) != 0) {
    throw std::runtime_error("cannot read the CPU time of " + folder);
  }
  return {.threads = count_entries(folder + "/task"),
          .descriptors = count_entries(folder + "/fd"),
          .rss_kib = std::stol(status.substr(status.find(rss_key)).substr(rss_key.size())),
          .cpu = std::chrono::seconds(cpu.tv_sec) + std::chrono::nanoseconds(cpu.tv_nsec)};
}

Finished run(const Words& command, const RunOptions& options) {
  Process process(command, options.environment);
  process.write(options.input);
  process.close_input();
  const std::optional<int> exit_code = process.wait(options.limit);
  if (!exit_code)
    throw std::runtime_error(command.front() + " did not end:\n" + process.out() + process.err());
  return {*exit_code, process.out(), process.err()};
}

Finished run_panelbridge(Words arguments, const RunOptions& options) {
  arguments.insert(arguments.begin(), binary_path());
  Finished finished = run(arguments, options);
  expect_no_sanitizer_report(finished.err);
  return finished;
}

void expect_no_sanitizer_report(const std::string& errors) {
  if (occurrences(errors, "Sanitizer") + occurrences(errors, ": runtime error: ") > 0) {
    ADD_FAILURE() << "a sanitizer reported a fault:\n" << errors;
  }
}

}  // namespace panelbridge::test
