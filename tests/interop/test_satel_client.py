"""The satel-integra client, which Home Assistant uses with real panels, works against our simulator."""

from pathlib import Path

import pytest

from harness import kit

VISIT = Path(__file__).with_name("satel_client_visit.py")


@pytest.mark.parametrize("key", [[], ["Key123456789"], ["short"]], ids=["plain", "encrypted", "short key"])
def test_the_client_reads_follows_and_commands_the_panel(simulate, spawn, key):
    encryption = ["--key", *key] if key else []
    panel = simulate("satel", "--model", "256-plus", "--full", "--language", "pl", *encryption)
    client = spawn(kit("satel-integra", "python", VISIT, panel.port, *key))

    client.wait_for("waiting for changes")
    for point in ("zone/3", "zone/256", "trouble/mains"):
        panel.does(f"set {point} ON")
    client.wait_for("waiting for an alarm")
    panel.does("set zone/8 ON")
    client.wait_for("the visit is over")

    lines = panel.process.output().splitlines()
    assert [line.split()[-1] for line in lines if line.startswith("state partition/2 ")] == [
        "armed_home",
        "triggered",
        "disarmed",
    ]
    assert "state output/200 ON" in lines
    assert lines.count("connected") == 1
