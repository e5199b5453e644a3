#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <optional>
#include <stdexcept>

#include "bridge/io/descriptor.hpp"
#include "tests/support/has.hpp"
#include "tests/support/site.hpp"

namespace panelbridge::test {
namespace {

std::string rbh(const std::string& name, const PanelEnd& end, const std::string& more = {}) {
  return "[panel." + name + "]\ntype = 'rbh'\nlink = '" + end.link() + "'\ninputs = '1'\noutputs = '33'\n" +
         more + "\n";
}

// The socket that systemd would listen on.
class ServiceManager {
 public:
  explicit ServiceManager(Bridge& bridge)
      : socket_(::socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    const std::string path = bridge.dir().path("notify");
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    EXPECT_EQ(::bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
    bridge.environment = {"NOTIFY_SOCKET=" + path, "WATCHDOG_USEC=900000"};
  }

  // Since the last call.
  bool has_heard(std::string_view message) {
    std::string heard;
    char buffer[256];
    for (ssize_t size = 0; (size = ::read(socket_.get(), buffer, sizeof buffer)) > 0;)
      heard.append(buffer, size);
    return has(heard, message);
  }

 private:
  Descriptor socket_;
};

int thread_named(int pid, const std::string& name) {
  for (const auto& task : std::filesystem::directory_iterator("/proc/" + std::to_string(pid) + "/task")) {
    if (contents_of(task.path() / "comm") == name + "\n") return std::stoi(task.path().filename());
  }
  return -1;
}

// Tracing stops one thread of the bridge, wherever it waits.
class HungThread {
 public:
  HungThread(Bridge& bridge, const std::string& name) : thread_(thread_named(bridge.process().pid(), name)) {
    if (ptrace(PTRACE_SEIZE, thread_, 0, 0) != 0) throw std::runtime_error("cannot trace the thread " + name);
    ptrace(PTRACE_INTERRUPT, thread_, 0, 0);
    waitpid(thread_, nullptr, __WALL);
  }
  ~HungThread() { ptrace(PTRACE_DETACH, thread_, 0, 0); }

 private:
  int thread_;
};

std::string web(int port) { return "[web]\nlisten = '" + loopback(port) + "'\n"; }

// The body, then the status.
std::string healthz(int port) {
  const std::string url = "http://" + loopback(port) + "/healthz";
  return run({"curl", "--silent", "--noproxy", "*", "--write-out", "%{http_code}", url}).out;
}

struct Reload : testing::Test {
  Reload() { site.start(rbh("kept", kept) + rbh("changed", changed)); }

  void reload(const std::string& config) {
    site.bridge.configure(site.mqtt_section() + config);
    site.bridge.process().signal(SIGHUP);
  }

  PanelEnd kept{Link::tcp};
  PanelEnd changed{Link::pty};
  Site site;
};

TEST_F(Reload, RestartsOnlyWhatChanged) {
  ASSERT_TRUE(site.shows("status", "online"));
  kept.send("Out00331\r");
  PanelEnd added(Link::tcp);
  reload(rbh("kept", kept) + rbh("changed", changed, "points.'output/33'.invert = true") +
         rbh("added", added));
  ASSERT_TRUE(site.bridge.wait_for_log("changed: online", 2));
  changed.send("Out00331\r");
  added.send("Out00331\r");
  EXPECT_TRUE(site.shows("changed/output/33", "OFF"));
  EXPECT_TRUE(site.shows("added/output/33", "ON"));

  reload(rbh("kept", kept));
  EXPECT_TRUE(
      eventually([&] { return site.mqtt.retained("panelbridge/added/#").empty() && !added.connected(); }));
  EXPECT_TRUE(site.shows("kept/output/33", "ON"));
  EXPECT_EQ(site.bridge.process().count("kept: online"), 1);
}

TEST_F(Reload, ABadConfigIsRefusedAndTheOldOneRunsOn) {
  reload(rbh("kept", kept, "inptus = '2'"));
  ASSERT_TRUE(site.bridge.wait_for_log("reload refused"));
  EXPECT_TRUE(has(site.bridge.log(), "did you mean inputs?"));

  const int port = free_port();
  const Descriptor taken(listen_on(port));
  reload(rbh("kept", kept) + "[modbus]\nlisten = '" + loopback(port) + "'");
  ASSERT_TRUE(site.bridge.wait_for_log("reload refused", 2));
  reload(rbh("kept", kept) + "[bridge]\nid = 'other'");
  ASSERT_TRUE(site.bridge.wait_for_log("only with a restart"));

  ASSERT_TRUE(site.shows("changed/status", "online"));
  changed.send("Out00331\r");
  EXPECT_TRUE(site.shows("changed/output/33", "ON"));
}

TEST(Service, WhatAScanFindsNeverKeepsTheBridgeFromStarting) {
  const SimulatorProcess panel("satel", Link::tcp);
  Site site;
  site.start(panel.section("house") + "points.'zone/3'.device_class = 'moton'");
  ASSERT_TRUE(site.shows("house/zone/3", "OFF"));
  site.bridge.stop();
  EXPECT_EQ(site.bridge.command({"check"}).exit_code, 2);
  site.bridge.start();
  EXPECT_TRUE(has(site.bridge.log(), "moton"));
}

TEST(Service, TellsSystemdOfEachPhase) {
  const PanelEnd end(Link::tcp);
  Site site;
  ServiceManager systemd(site.bridge);
  site.start(rbh("axiom", end));
  EXPECT_TRUE(eventually([&] { return systemd.has_heard("READY=1"); }));
  site.bridge.process().signal(SIGHUP);
  EXPECT_TRUE(eventually([&] { return systemd.has_heard("RELOADING=1"); }));
  EXPECT_EQ(site.bridge.command({"health"}).out, "healthy\n");
  EXPECT_TRUE(eventually([&] { return systemd.has_heard("WATCHDOG=1"); }));
  site.bridge.stop();
  EXPECT_TRUE(systemd.has_heard("STOPPING=1"));
  EXPECT_EQ(site.bridge.command({"health"}).exit_code, 1);
}

TEST(Service, AHungThreadStopsTheWatchdogAndNoOtherPanel) {
  const PanelEnd hung(Link::tcp);
  PanelEnd other(Link::tcp);
  Site site;
  ServiceManager systemd(site.bridge);
  const int port = free_port();
  site.start(web(port) + rbh("hung", hung) + rbh("other", other));
  ASSERT_TRUE(site.shows("hung/status", "online"));
  ASSERT_TRUE(site.shows("status", "online"));

  std::optional<HungThread> thread(std::in_place, site.bridge, "hung");
  EXPECT_TRUE(site.bridge.wait_for_log("these threads hang: hung"));
  systemd.has_heard("");
  EXPECT_TRUE(holds_for(1s, [&] { return !systemd.has_heard("WATCHDOG=1"); }));
  EXPECT_EQ(site.bridge.command({"health"}).out, "unhealthy: these threads hang: hung\n");
  EXPECT_EQ(healthz(port), "stalled: hung\n503");
  other.send("Out00331\r");
  EXPECT_TRUE(site.shows("other/output/33", "ON"));

  thread.reset();
  EXPECT_TRUE(eventually([&] { return systemd.has_heard("WATCHDOG=1"); }));
  EXPECT_EQ(healthz(port), "ok\n200");
}

TEST(Service, TheWatchdogCoversTheStatusPage) {
  const PanelEnd end(Link::tcp);
  const int port = free_port();
  Bridge bridge;
  bridge.start(web(port) + rbh("axiom", end));
  ASSERT_EQ(healthz(port), "ok\n200");
  const HungThread thread(bridge, "web");
  EXPECT_TRUE(bridge.wait_for_log("these threads hang: web"));
}

}  // namespace
}  // namespace panelbridge::test
