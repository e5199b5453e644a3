#include <gtest/gtest.h>

#include "tests/support/driver_rig.hpp"

namespace panelbridge::relay {

const PanelType& panel_type();

TEST(RelayBoard, ARelayChangesWhenTheBoardSaysSo) {
  test::DriverRig rig(panel_type(), "relays = '1-4'");
  rig.open();
  rig.command("relay/3", "ON");
  EXPECT_EQ(rig.take_sent_text(), "3=1\r");
  EXPECT_EQ(rig.state("relay/3"), "None");
  rig.panel_sends("noise 3=1\r");
  EXPECT_EQ(rig.state("relay/3"), "ON");
  EXPECT_EQ(rig.outcome(), "confirmed");

  rig.command("relay/4", "ON");
  rig.advance(1s);
  EXPECT_FALSE(rig.online());
}

TEST(RelayBoard, ATraceReplays) {
  test::DriverRig rig(panel_type(), "relays = '2'");
  rig.open();
  rig.command("relay/2", "OFF");
  EXPECT_EQ(rig.replay(R"(
2026-12-20T02:11:40.118Z info board: online
2026-12-20T02:11:41.530Z trace board: > 32 3D 30 0D  # 2=0
2026-12-20T02:11:41.536Z trace board: < 32 3D  # 2=
2026-12-20T02:11:41.538Z trace board: < 30 0D  # 0
)"),
            2);
  EXPECT_EQ(rig.state("relay/2"), "OFF");
}

}  // namespace panelbridge::relay
