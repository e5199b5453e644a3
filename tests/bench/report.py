"""The table of figures."""

import os
import platform
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

HEADER = "| What | Bridge | Baseline | Ratio | Target | Verdict |\n|---|--:|---|--:|---|---|"


@dataclass(frozen=True)
class Line:
    what: str
    figure: str
    baseline: str = ""
    ratio: str = ""
    target: str = ""
    is_met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.is_met]
        return f"| {self.what} | {self.figure} | {self.baseline} | {self.ratio} | {self.target} | {verdict} |"


def amount(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:#.3g} {unit}"


def versus(
    what: str, unit: str, value: float, rival: tuple[str, float], at_most: float = 0, at_least: float = 0
) -> Line:
    """A figure beside its baseline. The target, if there is one, bounds their ratio."""
    name, baseline = rival
    ratio = value / baseline
    target, is_met = "", None
    if at_most:
        target, is_met = f"at most {at_most:g}x", ratio <= at_most
    elif at_least:
        target, is_met = f"at least {at_least:g}x", ratio >= at_least
    return Line(
        what, amount(value, unit), f"{name}: {amount(baseline, unit)}", f"{ratio:.2f}x", target, is_met
    )


def bounded(what: str, unit: str, value: float, limit: float, baseline: str = "") -> Line:
    return Line(what, amount(value, unit), baseline, "", f"under {limit:g} {unit}", value < limit)


def hardware() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    broker = subprocess.run(["/usr/sbin/mosquitto", "-h"], capture_output=True, text=True, check=False)
    return (
        f"{os.cpu_count()} cores of {processor[1] if processor else platform.machine()}, {gigabytes:.0f} GB, "
        f"{platform.freedesktop_os_release()['PRETTY_NAME']}, Linux {platform.release().split('-')[0]}, "
        f"{broker.stdout.splitlines()[0]}."
    )
