"""Keeps things happening at the panels, and commands going to them."""

import asyncio
import time
from random import Random

from .commands import Command
from .panel import Panel
from .site import Site

BEAT = 0.25  # seconds between bursts
LONGEST_BURST = 2  # in beats' worth: how fast the fast lines make up for a pause


async def make_changes(panel: Panel, random: Random, total_rate: float) -> None:
    plan = panel.plan
    per_beat = (plan.rate or plan.share * total_rate) * BEAT
    started = time.monotonic()
    made = 0
    while True:
        await asyncio.sleep(BEAT * random.uniform(0.5, 1.5))
        due = per_beat * (time.monotonic() - started) / BEAT - made
        count = int(min(due, LONGEST_BURST * per_beat + 1))
        if panel.is_paused and plan.rate:
            made += count
        elif count > 0 and not panel.is_paused:
            made += count
            await panel.does(plan.actions(random, count))


async def send_commands(site: Site, panel: Panel, random: Random) -> None:
    plan = panel.plan
    while plan.writable:
        await asyncio.sleep(random.expovariate(plan.command_rate))
        point = random.choice(plan.writable)
        now = time.monotonic()
        if not panel.is_paused and panel.commands.is_free(point, now):
            site.send(panel, Command(point, next_value(panel, point), now, panel.trouble, plan.tries))


def next_value(panel: Panel, point: str) -> str:
    """One that changes the point, and if possible differs from the last command too."""
    values = panel.plan.values
    latest = panel.commands.latest(point)
    start = values.index(latest.value) + 1 if latest else 0
    return next(value for value in values[start:] + values if value != panel.truth.get(point, "OFF"))
