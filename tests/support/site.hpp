#pragma once

#include <string>

#include "tests/support/bridge_process.hpp"
#include "tests/support/broker.hpp"
#include "tests/support/mqtt_client.hpp"
#include "tests/support/panel_end.hpp"
#include "tests/support/simulator_process.hpp"
#include "tests/support/sockets.hpp"

namespace panelbridge::test {

// A broker, a client that hears all of it, and a bridge. This header brings in the whole harness.
//
//   SimulatorProcess panel("satel", Link::tcp);
//   Site site;
//   site.start(panel.section("house") + "zones = '1-8'");
//   ASSERT_TRUE(site.shows("house/status", "online"));
//   panel.does("set zone/3 ON");
//   EXPECT_TRUE(site.shows("house/zone/3", "ON"));
struct Site {
  explicit Site(const BrokerOptions& options = {})
      : broker(options), mqtt(broker.port(), {.username = options.username, .password = options.password}) {}

  // "[mqtt]" with the broker's url. More keys may be appended.
  std::string mqtt_section() const { return "[mqtt]\nurl = \"" + broker.url() + "\"\n"; }

  // Starts the bridge on mqtt_section() followed by this text.
  void start(const std::string& config) { bridge.start(mqtt_section() + config); }

  // Topics and points below are relative to the bridge's default id.
  [[nodiscard]] testing::AssertionResult shows(const std::string& topic, const std::string& payload,
                                               Duration limit = patience) const {
    return mqtt.wait_for("panelbridge/" + topic, payload, limit);
  }

  void set(const std::string& point, const std::string& payload) {
    mqtt.publish("panelbridge/" + point + "/set", payload);
  }

  // The JSON text of a panel's next result, and of its next event. Both throw if none comes.
  std::string next_result(const std::string& panel) {
    return mqtt.next("panelbridge/" + panel + "/result").payload;
  }
  std::string next_event(const std::string& panel) {
    return mqtt.next("panelbridge/" + panel + "/events").payload;
  }

  Broker broker;
  MqttClient mqtt;
  Bridge bridge;
};

}  // namespace panelbridge::test
