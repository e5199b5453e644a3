#pragma once

#include <gtest/gtest.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/eventually.hpp"

namespace panelbridge::test {

struct MqttMessage {
  std::string topic;
  std::string payload;
  bool retained = false;  // As its publisher set it, live or stored.
  int qos = 1;
  std::string response_topic;
  std::string correlation_data;
  Instant received_at{};
};

struct MqttClientOptions {
  std::vector<std::string> subscriptions{"#"};
  std::string session;  // A client id. If given, the broker keeps the session while the client is away.
  std::string username;
  std::string password;
  std::string ca_file;  // Turns TLS on. The host is 127.0.0.1, and its name is not checked.
  std::string cert_file;
  std::string key_file;
};

// An MQTT 5 client on libmosquitto that records all that it hears. It is subscribed once constructed,
// and returns by itself after a restart of the broker. A filter may hold + and #.
class MqttClient {
 public:
  explicit MqttClient(int port, const MqttClientOptions& options = {});
  ~MqttClient();

  // Both return when the broker has the message.
  void publish(const std::string& topic, const std::string& payload, bool retained = false);
  void publish(const MqttMessage& message);

  // Waits until the topic's latest payload is this one.
  [[nodiscard]] testing::AssertionResult wait_for(const std::string& topic, const std::string& payload,
                                                  Duration limit = patience) const;

  // Waits for the oldest message that next() has not yet given for this filter. Throws if none comes.
  MqttMessage next(const std::string& filter, Duration limit = patience);

  std::optional<std::string> latest(const std::string& topic) const;
  std::vector<MqttMessage> messages(const std::string& filter = "#") const;
  std::vector<std::string> payloads(const std::string& filter) const;
  void forget();

  // Returns when connected, and all that the broker had sent by now has been recorded.
  void sync();

  // What the broker stores now, by topic: what a client that came later would get.
  std::map<std::string, std::string> retained(const std::string& filter = "#") const;

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace panelbridge::test
