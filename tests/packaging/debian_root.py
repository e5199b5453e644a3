"""Throw-away Debian 13 systems, and the job that every installed bridge must be able to do."""

import json
import os
from pathlib import Path

from harness import CHECKOUT, eventually, run

TOOLS = CHECKOUT / "tests/tools"
CONFIG = "/etc/panelbridge/panelbridge.toml"
BUILD_LIMIT = 3600  # seconds

# Every build here has the same compiler and flags, so with one cache the project compiles only once.
COMPILER_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "panelbridge/ccache"
BUILD_ENVIRONMENT = {
    "CCACHE_DIR": str(COMPILER_CACHE),
    "CXXFLAGS": "-Werror",
    "MAKEFLAGS": "--keep-going",
    "CCACHE_SLOPPINESS": "locale",
}


class Root:
    def __init__(self, folder, *packages):
        self.folder = folder
        run(TOOLS / "new-root", folder, *packages, limit=BUILD_LIMIT)

    def path(self, inside):
        return self.folder / inside.lstrip("/")

    def command(self, *words):
        settings = [f"{name}={value}" for name, value in BUILD_ENVIRONMENT.items()]
        launcher = ["env", "--unset", "PANELBRIDGE_BINARY", *settings, TOOLS / "in-root"]
        return [*launcher, self.folder, *words]

    def run(self, *words, **options):
        return run(*self.command(*words), limit=BUILD_LIMIT, **options)

    def install(self, *packages):
        self.run("apt-get", "-qq", "update")
        return self.run("apt-get", "install", "--yes", "--no-install-recommends", *packages)


def as_service(*words):
    return ["setpriv", "--reuid", "panelbridge", "--regid", "panelbridge", "--init-groups", *words]


def house_section(panel):
    return (
        panel.section("house") + 'zones = "1-8"\noutputs = "1-4"\ncode = "1234"\nwithout_code = ["output"]\n'
    )


def confirm(send):
    """`send` gives a command and returns its result. A starved machine stalls the broker, and the bridge
    then rightly refuses a command that may be old."""
    result = eventually(lambda: "send it again" not in (answer := send()) and answer, "a calm moment")
    assert json.loads(result)["status"] == "confirmed", result


def result_of(mqtt, publish):
    before = len(mqtt.payloads("panelbridge/house/result"))
    publish()
    return eventually(lambda: mqtt.payloads("panelbridge/house/result")[before:], "a result")[0]


def check_main_job(panel, mqtt):
    """A zone change reaches the broker, and a command reaches the panel."""
    mqtt.wait_for("panelbridge/house/status", "online")
    mqtt.wait_for("panelbridge/house/zone/3", "OFF")
    panel.does("set zone/3 ON")
    mqtt.wait_for("panelbridge/house/zone/3", "ON")

    mqtt.wait_for("panelbridge/status", "online")
    confirm(lambda: result_of(mqtt, lambda: mqtt.publish("panelbridge/house/output/2/set", "ON")))
    panel.process.wait_for("output/2 ON")
