"""What goes wrong. Each fault is over when its coroutine returns."""

import asyncio
import signal
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from .commands import Command, Trouble
from .panel import Panel
from .site import Site

STALE_AFTER = 9.0  # seconds in a frozen broker; the bridge draws the line at about 6


@dataclass(frozen=True)
class Fault:
    kind: str
    trouble: Trouble
    panels: list[Panel]
    seconds: float
    play: Callable[[float], Awaitable[None]]

    def __str__(self) -> str:
        target = f" {self.panels[0].plan.name}" if self.trouble == Trouble.LINK else ""
        return f"{self.kind}{target} {self.seconds:.0f} s"


async def mute(panel: Panel, _random: Random, seconds: float) -> None:
    await panel.does(["mute"])
    await asyncio.sleep(seconds)
    await panel.does(["unmute"])


async def hang_up(panel: Panel, random: Random, seconds: float) -> None:
    await repeat(lambda: panel.does(["hang-up"]), random, seconds)


async def noise(panel: Panel, random: Random, seconds: float) -> None:
    await repeat(
        lambda: panel.does([f"send {random.randbytes(random.randint(1, 200)).hex()}"]), random, seconds
    )


async def repeat(action: Callable[[], Awaitable[None]], random: Random, seconds: float) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        await action()
        await asyncio.sleep(random.uniform(0.1, 2))


async def restart_broker(site: Site, seconds: float) -> None:
    await site.broker.stop()
    await asyncio.sleep(seconds)
    await site.broker.start()


async def freeze_broker(site: Site, seconds: float) -> None:
    site.broker.process.send_signal(signal.SIGSTOP)
    await asyncio.sleep(min(seconds, 0.5))
    if seconds > STALE_AFTER + 0.5:
        lay_bait(site, Trouble.BROKER, retain=False)
    await asyncio.sleep(seconds - 0.5)
    site.broker.process.send_signal(signal.SIGCONT)


async def kill_bridge(site: Site, seconds: float) -> None:
    await site.bridge.stop(signal.SIGKILL)
    lay_bait(site, Trouble.KILL, retain=False)
    lay_bait(site, Trouble.KILL, retain=True)
    await asyncio.sleep(seconds)
    await site.bridge.start()


def lay_bait(site: Site, trouble: Trouble, retain: bool) -> None:
    for panel in site.panels.values():
        if panel.plan.bait:
            bait = Command(panel.plan.bait, panel.plan.values[0], time.monotonic(), trouble, is_bait=True)
            site.send(panel, bait, retain)


def choose_faults(site: Site, random: Random, longest: float, kills: bool) -> list[Fault]:
    """Faults for one round. They overlap."""
    everybody = list(site.panels.values())
    faults = []
    for panel in random.sample(everybody, random.randint(1, 3)):
        kind, on_link = random.choice([("mute", mute), ("hang-up", hang_up), ("noise", noise)])
        play = partial(on_link, panel, Random(random.random()))
        faults.append(Fault(kind, Trouble.LINK, [panel], random.uniform(0.5, longest), play))
    if random.random() < 0.5:
        kind, on_broker = random.choice(
            [("broker restart", restart_broker), ("broker freeze", freeze_broker)]
        )
        faults.append(
            Fault(kind, Trouble.BROKER, everybody, random.uniform(0.5, longest), partial(on_broker, site))
        )
    if kills:
        seconds = random.uniform(1, longest / 3 + 1)
        faults.append(Fault("kill -9", Trouble.KILL, everybody, seconds, partial(kill_bridge, site)))
    return faults
