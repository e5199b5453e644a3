#include "mappings/home_assistant/discovery.hpp"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "mappings/home_assistant/device_class.hpp"
#include "mappings/home_assistant/names.hpp"

namespace panelbridge::home_assistant {
namespace {

using Json = nlohmann::json;

Description house() {
  return {.model = "INTEGRA 64",
          .firmware = "1.23",
          .devices = {{.id = "zone/3", .name = "Kitchen", .area = "Downstairs"}},
          .points = {{.id = "zone/3", .name = "Kitchen", .device_class = "motion", .device = "zone/3"},
                     {.id = "zone/3/tamper",
                      .name = "Kitchen tamper",
                      .device = "zone/3",
                      .prominence = Prominence::rare}}};
}

// A bridge "b" with one panel, and what the broker retains of it.
class Discovery : public testing::Test {
 protected:
  void start(DiscoveryForm form = DiscoveryForm::device, std::size_t max_packet_size = SIZE_MAX) {
    announcer = make_discovery({.form = form}, "b");
    announcer->start_over(max_packet_size);
    for (const auto& [topic, payload] : retained) announcer->found({topic, payload, 0, true});
  }

  // One list of "topic verb" for each step, between which Home Assistant gets a pause.
  std::vector<Words> show(const std::optional<Description>& description) {
    std::vector<PanelInfo> panels;
    if (description) panels.push_back({.name = "house", .catalog = std::make_shared<Catalog>(*description)});
    announcer->set_panels(panels);
    return run();
  }

  std::vector<Words> run(bool may_remove = true) {
    std::vector<Words> steps;
    for (Deadline due = now; due; due = announcer->deadline()) {
      now = std::max(now, *due);
      Words step;
      while (const auto message = announcer->next(now, may_remove)) step.push_back(take(*message));
      if (!step.empty()) steps.push_back(step);
    }
    now += 1min;
    return steps;
  }

  Json device(const std::string& key) {
    return Json::parse(retained.at("homeassistant/device/b/" + key + "/config"));
  }

  Json entity_for(Point point) {
    point.id = "x";
    start();
    show(Description{.points = {std::move(point)}});
    return device("house")["components"]["house-x"];
  }

  std::unique_ptr<Announcer> announcer;
  std::map<std::string, std::string> retained;
  Words payloads;
  Instant now = Instant{} + 1h;

 private:
  std::string take(const mqtt_view::Message& message) {
    payloads.push_back(message.payload);
    if (message.retained) retained[message.topic] = message.payload;
    if (message.payload.empty()) retained.erase(message.topic);
    const Words levels = split(message.topic, '/');
    return levels[1] + '/' + levels[3] +
           (message.payload.empty() ? " erased"
            : message.retained      ? ""
                                    : " released");
  }
};

TEST_F(Discovery, PinsTopicsAndIdsAndSendsParentsFirst) {
  start();
  EXPECT_EQ(show(house()), (std::vector<Words>{{"device/bridge", "device/house", "device/house-zone-3"}}));
  Json zone = device("house-zone-3");
  zone.erase("origin");
  EXPECT_EQ(zone, Json::parse(R"({
    "device": {"identifiers": ["b/house/zone/3"], "name": "Kitchen", "suggested_area": "Downstairs",
               "via_device": "b/house"},
    "availability": [
      {"topic": "b/status", "payload_available": "online", "payload_not_available": "offline"},
      {"topic": "b/house/status", "payload_available": "online", "payload_not_available": "offline"}],
    "availability_mode": "all",
    "components": {
      "house-zone-3": {"platform": "binary_sensor", "unique_id": "b/house/zone/3", "name": null,
        "object_id": "b_house_zone_3", "default_entity_id": "binary_sensor.b_house_zone_3",
        "state_topic": "b/house/zone/3", "device_class": "motion"},
      "house-zone-3-tamper": {"platform": "binary_sensor", "unique_id": "b/house/zone/3/tamper",
        "name": "Tamper", "object_id": "b_house_zone_3_tamper",
        "default_entity_id": "binary_sensor.b_house_zone_3_tamper", "state_topic": "b/house/zone/3/tamper",
        "entity_category": "diagnostic", "enabled_by_default": false}}})"));
  EXPECT_EQ(device("house")["device"]["sw_version"], "1.23");
}

TEST_F(Discovery, SendsOnlyWhatTheBrokerLacksUnlessAskedToRepeat) {
  start();
  show(house());
  start();
  EXPECT_TRUE(show(house()).empty());
  Description renamed = house();
  renamed.devices[0].name = "Pantry";
  EXPECT_EQ(show(renamed), std::vector<Words>{{"device/house-zone-3"}});
  announcer->repeat();
  EXPECT_EQ(run().at(0).size(), 3);
}

TEST_F(Discovery, RemovesAnEntityInTwoStepsAcrossARestart) {
  start();
  show(house());
  Description fewer = house();
  fewer.points.pop_back();
  start();
  EXPECT_EQ(show(fewer), (std::vector<Words>{{"device/house-zone-3"}, {"device/house-zone-3"}}));
  EXPECT_EQ(Json::parse(payloads.rbegin()[1])["components"]["house-zone-3-tamper"].dump(),
            R"({"platform":"binary_sensor"})");
  EXPECT_EQ(device("house-zone-3")["components"].size(), 1);
}

TEST_F(Discovery, RemovesTheOldPlatformBeforeAnnouncingTheNew) {
  start();
  show(house());
  Description writable = house();
  writable.points[1].writable = true;
  EXPECT_EQ(show(writable).size(), 2);
  EXPECT_EQ(Json::parse(payloads.rbegin()[1])["components"]["house-zone-3-tamper"].size(), 1);
  EXPECT_EQ(device("house-zone-3")["components"]["house-zone-3-tamper"]["platform"], "switch");
}

TEST_F(Discovery, MovesAnEntityOnlyOnceItsOldDeviceHasLetGo) {
  start();
  show(house());
  Description moved = house();
  moved.points[1].device = "";
  EXPECT_EQ(show(moved),
            (std::vector<Words>{{"device/house-zone-3"}, {"device/house", "device/house-zone-3"}}));
}

TEST_F(Discovery, RemovesNothingWhileTheCatalogIsIncompleteOrATwinMayBeAbout) {
  start();
  show(house());
  start();
  Description partial = house();
  partial.points.pop_back();
  partial.complete = false;
  EXPECT_TRUE(show(partial).empty());
  EXPECT_TRUE(show(Description{.model = "INTEGRA 64", .firmware = "1.23", .complete = false}).empty());

  announcer->set_panels({});
  EXPECT_TRUE(run(/*may_remove=*/false).empty());
  EXPECT_EQ(run(), (std::vector<Words>{{"device/house-zone-3 erased", "device/house erased"}}));
}

TEST_F(Discovery, ChangesFormByReleasingTheOldTopicsFirst) {
  start();
  show(house());
  start(DiscoveryForm::entity);
  const auto steps = show(house());
  ASSERT_EQ(steps.size(), 2);
  EXPECT_EQ(steps[0],
            (Words{"device/bridge released", "device/house released", "device/house-zone-3 released"}));
  EXPECT_EQ(steps[1].back(), "device/house erased");
  EXPECT_EQ(retained.size(), 6);
  const Json zone = Json::parse(retained.at("homeassistant/binary_sensor/b/house-zone-3/config"));
  EXPECT_EQ(zone["unique_id"], "b/house/zone/3");
  EXPECT_EQ(zone["device"]["identifiers"][0], "b/house/zone/3");
  EXPECT_EQ(zone["availability"].size(), 2);

  start();
  EXPECT_EQ(show(house()).at(0).size(), 6);
  EXPECT_EQ(retained.size(), 3);
}

TEST_F(Discovery, WhenOffRemovesItsOwnAndNoOthers) {
  start();
  show(house());
  const std::string ours = retained.begin()->second;
  retained["homeassistant/device/b2/house/config"] = ours;
  retained["homeassistant/sensor/b/uptime/config"] = R"({"name": "another program's node is called b"})";
  retained["homeassistant/device/b/junk/config"] = "[";
  start(DiscoveryForm::off);
  show(house());
  EXPECT_EQ(retained.size(), 3);
  EXPECT_FALSE(retained.contains("homeassistant/device/b/house/config"));
}

TEST_F(Discovery, SplitsADeviceThatIsTooLargeForTheBroker) {
  Description large = house();
  for (int number = 0; number < 20; ++number) {
    large.points.push_back({.id = "zone/3/n" + std::to_string(number), .device = "zone/3"});
  }
  start(DiscoveryForm::device, 3000);
  EXPECT_EQ(show(large).at(0).size(), 2 + 22);
  for (const auto& [topic, payload] : retained) EXPECT_LT(topic.size() + payload.size(), 3000);
}

TEST_F(Discovery, GivesAnAlarmPanelAKeypadOnlyWhereACodeIsNeeded) {
  Point partition{.type = PointType::choice,
                  .role = Role::alarm_panel,
                  .writable = true,
                  .commands = {"ARM_AWAY", "ARM_NIGHT", "DISARM", "CLEAR_ALARM"}};
  EXPECT_FALSE(entity_for(partition).contains("code"));
  EXPECT_EQ(device("house")["components"]["house-x-set-clear_alarm"]["payload_press"], "CLEAR_ALARM");

  partition.needs_code = {"DISARM", "CLEAR_ALARM"};
  const Json panel = entity_for(partition);
  EXPECT_EQ(panel["code"], "REMOTE_CODE");
  EXPECT_EQ(panel["code_arm_required"], false);
  EXPECT_EQ(panel["code_disarm_required"], true);
  EXPECT_EQ(panel["supported_features"].dump(), R"(["arm_away","arm_night"])");
  EXPECT_FALSE(device("house")["components"].contains("house-x-set-clear_alarm"));
}

TEST_F(Discovery, GivesAnActionNoStateAndLeavesOutAClassThatWouldVoidItsEntity) {
  const Json button = entity_for({.type = PointType::action, .writable = true, .device_class = "door"});
  EXPECT_EQ(button["command_topic"], "b/house/x/set");
  EXPECT_FALSE(button.contains("state_topic"));
  EXPECT_FALSE(button.contains("device_class"));
}

TEST_F(Discovery, MakesADevicesPointsDependOnItsOnlinePoint) {
  Description description = house();
  description.devices[0].online_point = "zone/3/tamper";
  start();
  show(description);
  const Json zone = device("house-zone-3");
  EXPECT_EQ(zone["availability"][2]["topic"], "b/house/zone/3/tamper");
  EXPECT_EQ(zone["components"]["house-zone-3-tamper"]["availability"].size(), 2);
}

TEST_F(Discovery, MakesEveryEntityDependOnAnUplink) {
  announcer = make_discovery({.uplink_topic = "b/uplink"}, "b");
  show(house());
  const Json uplink{{"topic", "b/uplink"}, {"payload_available", "1"}, {"payload_not_available", "0"}};
  EXPECT_EQ(device("bridge")["availability"][0], uplink);
  EXPECT_EQ(device("house")["components"]["house-events"]["availability"][0], uplink);
  EXPECT_EQ(device("house-zone-3")["availability"][0], uplink);
}

TEST(DiscoveryNames, KeepPanelsApart) {
  EXPECT_EQ(make_key("a-zone", "1"), "a--zone-1");
  EXPECT_EQ(make_key("a", "zone/1"), "a-zone-1");
  for (const char* panel : {"a", "a-", "-a", "a--b", "a_b", "-"}) {
    EXPECT_EQ(panel_of_key(make_key(panel, "zone/1")), panel);
    EXPECT_EQ(panel_of_key(make_key(panel, "")), panel);
  }
  EXPECT_EQ(make_slug("panelbridge", "My--House", "zone/3"), "my_house_zone_3");
  EXPECT_EQ(name_within("Zone 1", "Zone 12 tamper"), "Zone 12 tamper");
}

TEST(DeviceClass, MustSuitThePlatformAndTheUnit) {
  const auto problem = [](const Point& point) { return check_device_class(point).value_or("none"); };
  EXPECT_EQ(problem({.device_class = "smoke"}), "none");
  EXPECT_EQ(problem({.type = PointType::number, .unit = "°C", .device_class = "temperature"}), "none");
  EXPECT_TRUE(problem({.device_class = "moton"}).ends_with(R"(did you mean "motion"?)"));
  EXPECT_TRUE(
      problem({.writable = true, .device_class = "smoke"}).ends_with("a switch; use one of outlet, switch"));
  EXPECT_TRUE(problem({.type = PointType::number, .device_class = "voltage"}).ends_with("leave that out"));
}

TEST(HomeAssistantSettings, RefuseAWildcardInThePrefix) {
  ConfigFile file{"bridge.toml", "discovery = 'entity'\nprefix = 'ha/#'"};
  EXPECT_EQ(read_home_assistant_settings(file.root()).form, DiscoveryForm::entity);
  ASSERT_EQ(file.errors().size(), 1);
  EXPECT_EQ(file.errors()[0].line, 2);
}

}  // namespace
}  // namespace panelbridge::home_assistant
