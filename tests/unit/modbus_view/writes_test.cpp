#include "tests/unit/modbus_view/rig.hpp"

namespace panelbridge::modbus {
namespace {

using namespace std::string_literals;
using Writes = Rig;

TEST_F(Writes, AreOffByDefault) {
  listen({});
  EXPECT_EQ(write(10, 1), "01");
  EXPECT_EQ(finish(), "");
}

TEST_F(Writes, EachFunctionBecomesCommands) {
  EXPECT_EQ(ask("05 000A FF00"), "05 00 0A FF 00");
  EXPECT_EQ(finish(), "output/1=ON");
  EXPECT_EQ(ask("06 000B 0000"), "06 00 0B 00 00");
  EXPECT_EQ(finish(), "output/2=OFF");
  EXPECT_EQ(ask("0F 000A 0002 01 02"), "0F 00 0A 00 02");
  EXPECT_EQ(finish(), "output/1=OFF output/2=ON");
  EXPECT_EQ(ask("10 0014 0004 08 0002 FFFD 0001 0002"), "10 00 14 00 04");
  EXPECT_EQ(finish(), "led=FLASH level=-0.3 door=PRESS partition=ARM_AWAY");
  EXPECT_EQ(results.back().source, "modbus 192.0.2.7");
}

TEST_F(Writes, ARegisterShowsOnlyWhatThePanelShows) {
  shows("output/1", false);
  write(10, 1);
  finish();
  EXPECT_EQ(read(10), "00 00");
  shows("output/1", true);
  EXPECT_EQ(read(10), "00 01");
}

TEST_F(Writes, ZeroIsNoOrder) {
  EXPECT_EQ(ask("10 0016 0002 04 0000 0000"), "10 00 16 00 02");
  EXPECT_EQ(finish(), "");
}

TEST_F(Writes, OneBadPartRefusesTheWhole) {
  EXPECT_EQ(ask("10 000A 0003 06 0001 0001 0001"), "90 02");  // the third is read-only
  EXPECT_EQ(ask("10 0009 0002 04 0000 0001"), "90 02");       // a gap
  EXPECT_EQ(ask("10 000A 0002 04 0001 0002"), "90 03");       // a boolean takes no 2
  EXPECT_EQ(ask("10 0014 0002 04 0001 0033"), "90 03");       // 5.1 is out of range
  EXPECT_EQ(ask("10 0014 0002 04 0001 8000"), "90 03");       // unknown
  EXPECT_EQ(ask("10 0016 0002 04 0001 0003"), "90 03");       // needs a code
  EXPECT_EQ(ask("0F 0016 0002 01 03"), "8F 02");              // a coil disarms nothing
  for (const int address : {0, 32768, 32778}) EXPECT_EQ(write(address, 1), "02");
  EXPECT_EQ(write(20, 3), "03");
  EXPECT_EQ(write(23, 4), "03");
  EXPECT_EQ(finish(), "");
}

TEST_F(Writes, ARefusalIsAuditedOnceHoweverOftenItIsScanned) {
  for (int scan = 0; scan < 10; ++scan) EXPECT_EQ(write(23, 3), "03");
  ASSERT_EQ(results.size(), 1U);
  EXPECT_EQ(results[0].status, Status::rejected);
  EXPECT_NE(results[0].reason.find("without_code"), std::string::npos);
}

class Repeats : public Rig {
 protected:
  // Writes once a second. Returns the seconds at which a command went out.
  std::vector<int> scan(int address, int value, int seconds, Status status = Status::confirmed) {
    std::vector<int> sent;
    for (int second = 0; second < seconds; ++second, now += 1s) {
      write(address, value);
      if (!finish(status).empty()) sent.push_back(second);
    }
    return sent;
  }

  const std::vector<int> once{0};
  const std::vector<int> never;
};

TEST_F(Repeats, AreHeldWhileTheCommandIsPending) {
  for (int i = 0; i < 100; ++i, now += 1s) EXPECT_EQ(write(10, 1), "ok");
  EXPECT_EQ(finish(), "output/1=ON");
}

TEST_F(Repeats, ANewValueIsNeverHeld) {
  for (const int value : {1, 0, 1}) write(10, value);
  EXPECT_EQ(finish(), "output/1=ON output/1=OFF output/1=ON");
}

TEST_F(Repeats, AreHeldForAsLongAsThePanelShowsTheValue) {
  EXPECT_EQ(scan(10, 1, 2), once);
  shows("output/1", true);
  now += 24h;
  EXPECT_EQ(scan(10, 1, 1000), never);
}

TEST_F(Repeats, OverrideAChangeFromElsewhereAtOnceButDoNotFight) {
  shows("output/1", false);
  const auto flips_back = [&] {
    shows("output/1", true);
    shows("output/1", false);
  };
  EXPECT_EQ(scan(10, 1, 1), once);
  flips_back();
  EXPECT_EQ(scan(10, 1, 1), once);
  flips_back();
  EXPECT_EQ(scan(10, 1, 5), std::vector{4});
}

TEST_F(Repeats, OfAFailedCommandBackOff) {
  EXPECT_EQ(scan(10, 1, 1000, Status::failed), (std::vector{0, 5, 15, 35, 75, 155, 315, 635, 955}));
  EXPECT_EQ(write(10, 1), "04");
}

TEST_F(Repeats, WaitFromTheEndOfASlowFailure) {
  for (int i = 0; i < 30; ++i, now += 1s) write(10, 1);
  finish(Status::failed);
  EXPECT_EQ(scan(10, 1, 5), std::vector{4});
}

TEST_F(Repeats, OfAFailedCommandGoOutWhenTheLinkReturns) {
  write(10, 1);
  pending.clear();
  hub.set_offline("house", "silent");
  hub.set_online("house");
  EXPECT_EQ(scan(10, 1, 1), once);
}

TEST_F(Repeats, AHeldButtonIsOnePressUntilZeroOrAPause) {
  EXPECT_EQ(scan(22, 1, 100), once);
  write(22, 0);
  EXPECT_EQ(scan(22, 1, 100), once);
  now += 5s;
  EXPECT_EQ(scan(22, 1, 100), once);
}

TEST_F(Repeats, AHeldArmOrderArmsAgainOnlyAfterADisarm) {
  shows("partition", "disarmed"s);
  EXPECT_EQ(scan(23, 2, 1), once);
  for (const auto& state : {"arming"s, "armed_away"s, "triggered"s}) {
    shows("partition", state);
    EXPECT_EQ(scan(23, 2, 100), never);
  }
  shows("partition", "disarmed"s);
  EXPECT_EQ(scan(23, 2, 1), once);
}

TEST_F(Repeats, AHeldDisarmOrderSilencesNoLaterAlarm) {
  shows("partition", "disarmed"s);
  EXPECT_EQ(scan(23, 1, 100), once);
  shows("partition", "triggered"s);
  EXPECT_EQ(scan(23, 1, 100), never);
}

}  // namespace
}  // namespace panelbridge::modbus
