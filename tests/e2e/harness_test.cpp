// The other end-to-end tests can be trusted only if the harness tells the truth.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "tests/support/site.hpp"

namespace panelbridge::test {
namespace {

TEST(Harness, RunsAProgramToItsEnd) {
  const Finished finished =
      run({"sh", "-c", "cat; echo $WORD >&2; exit 3"}, {.input = "in", .environment = {"WORD=err"}});
  EXPECT_EQ(finished.out, "in");
  EXPECT_EQ(finished.err, "err\n");
  EXPECT_EQ(finished.exit_code, 3);
}

TEST(Harness, WatchesAProcess) {
  Process cat({"cat"});
  cat.write_line("hello");
  EXPECT_TRUE(cat.wait_for("hello"));
  EXPECT_FALSE(cat.wait_for("hello", 2, 50ms));
  EXPECT_EQ(cat.usage().threads, 1);
  EXPECT_EQ(cat.usage().descriptors, 3);
  EXPECT_GT(cat.usage().rss_kib, 0);
  cat.signal(SIGTERM);
  EXPECT_EQ(cat.wait(), 128 + SIGTERM);
}

TEST(Harness, FindsTheSourceTree) { EXPECT_FALSE(contents_of(source_path("CMakeLists.txt")).empty()); }

TEST(Harness, RecordsMessagesAndWhatTheBrokerStores) {
  Site site({.username = "user", .password = "secret"});
  site.mqtt.publish("a/state", "1", true);
  site.mqtt.publish({.topic = "a/call", .payload = "2", .response_topic = "back", .correlation_data = "7"});
  EXPECT_TRUE(site.mqtt.next("a/+").retained);
  const MqttMessage call = site.mqtt.next("a/+");
  EXPECT_FALSE(call.retained);
  EXPECT_EQ(call.response_topic, "back");
  EXPECT_EQ(call.correlation_data, "7");
  EXPECT_FALSE(site.mqtt.wait_for("a/state", "2", 50ms));
  EXPECT_EQ(site.mqtt.retained(), (std::map<std::string, std::string>{{"a/state", "1"}}));
}

TEST(Harness, SeesMoreStoredTopicsThanTheBrokerWouldQueue) {
  Site site;
  for (int i = 0; i < 1500; ++i) site.mqtt.publish("n/" + std::to_string(i), "1", true);
  EXPECT_EQ(site.mqtt.retained().size(), 1500U);
}

TEST(Harness, KeepsASessionAcrossABrokerRestart) {
  Site site({.persistent = true});
  MqttClient(site.broker.port(), {.session = "away"}).sync();
  site.broker.stop();
  site.broker.start();
  site.mqtt.sync();
  site.mqtt.publish("news", "missed");
  EXPECT_TRUE(MqttClient(site.broker.port(), {.session = "away"}).wait_for("news", "missed"));
}

class HarnessLink : public testing::TestWithParam<Link> {
 protected:
  int open_link() const {
    const std::string link = panel.link();
    if (GetParam() == Link::pty) return open(link.c_str(), O_RDWR | O_NOCTTY);
    return connect_to(std::stoi(link.substr(link.rfind(':') + 1)));
  }

  PanelEnd panel{GetParam()};
};
INSTANTIATE_TEST_SUITE_P(Links, HarnessLink, both_links(), testing::PrintToStringParamName());

TEST_P(HarnessLink, CarriesBytesAfterVanishingAndComingBack) {
  panel.vanish();
  EXPECT_EQ(open_link(), -1);
  panel.come_back();
  EXPECT_FALSE(panel.connected());

  const int bridge = open_link();
  ASSERT_EQ(write(bridge, "ab\rcd", 5), 5);
  EXPECT_EQ(panel.receive_through("\r"), "ab\r");
  EXPECT_EQ(panel.receive(2), "cd");
  panel.send("x");
  char got = 0;
  EXPECT_EQ(read(bridge, &got, 1), 1);
  EXPECT_EQ(got, 'x');
  close(bridge);
  EXPECT_TRUE(eventually([&] { return !panel.connected(); }));
}

}  // namespace
}  // namespace panelbridge::test
