#include "tests/support/broker.hpp"

#include <csignal>
#include <stdexcept>

#include "tests/support/sockets.hpp"

namespace panelbridge::test {
namespace {

std::string access_lines(const BrokerOptions& options, const TempDir& dir) {
  if (options.username.empty()) return "allow_anonymous true\n";
  const std::string file = dir.path("passwords");
  const Finished made = run({"mosquitto_passwd", "-b", "-c", file, options.username, options.password});
  if (made.exit_code != 0) throw std::runtime_error("mosquitto_passwd failed: " + made.err);
  return "allow_anonymous false\npassword_file " + file + "\n";
}

}  // namespace

Broker::Broker(const BrokerOptions& options) : port_(free_port()) {
  // Started by root, Mosquitto would change user, lose its files and outlive the test.
  std::string config = "user root\nset_tcp_nodelay true\n" + access_lines(options, dir_);
  if (options.persistent) config += "persistence true\npersistence_location " + dir_.path() + "/\n";
  config += "listener " + std::to_string(port_) + " 127.0.0.1\n" + options.config + "\n";
  config_file_ = dir_.write("mosquitto.conf", config);
  start();
}

std::string Broker::url() const { return "mqtt://" + loopback(port_); }

void Broker::start() {
  process_.emplace(Words{"/usr/sbin/mosquitto", "-c", config_file_});
  if (const auto up = process_->wait_for(" running"); !up) throw std::runtime_error(up.message());
}

void Broker::stop() {
  process().signal(SIGTERM);
  thaw();
  if (!process().wait()) throw std::runtime_error("Mosquitto did not stop");
}

void Broker::freeze() { process().signal(SIGSTOP); }
void Broker::thaw() { process().signal(SIGCONT); }

}  // namespace panelbridge::test
