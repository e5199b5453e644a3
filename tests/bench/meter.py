"""Runs steps on the native stopwatch, native/meter.cpp."""

import random
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from harness import BINARY

NATIVE: Path = BINARY.parent / "tests/bench"


@dataclass(frozen=True)
class Step:
    """Writes `message` to one descriptor. Exactly `expected` must then come from the other."""

    to: int
    message: bytes
    source: int
    expected: bytes


@dataclass(frozen=True)
class Times:
    milliseconds: list[float]

    def percentile(self, percent: float) -> float:
        return sorted(self.milliseconds)[int(percent / 100 * (len(self.milliseconds) - 1))]

    @property
    def median(self) -> float:
        return self.percentile(50)


def race(
    contenders: Sequence[Iterator[Step]], count: int, pause: float, warm_up: int = 0, stretch: int = 1
) -> list[Times]:
    """Times `count` steps of each contender. They take turns of `stretch` steps, in random order.

    Each turn follows a pause of 0.75 to 1.25 times `pause` seconds, so that no timer keeps step with it.
    """
    chance = random.Random(1)
    owners: list[int] = []
    script: list[tuple[float, Step]] = []
    for _ in range((warm_up + count) // stretch):
        for owner in chance.sample(range(len(contenders)), len(contenders)):
            for place, step in enumerate(islice(contenders[owner], stretch)):
                owners.append(owner)
                script.append((0 if place else pause * chance.uniform(0.75, 1.25), step))
    times: list[list[float]] = [[] for _ in contenders]
    for owner, nanoseconds in zip(owners, _run(script), strict=True):
        times[owner].append(nanoseconds / 1e6)
    return [Times(each[warm_up:]) for each in times]


def rate(steps: Sequence[Step], seconds: float) -> float:
    """Repeats the steps side by side. Returns how many ended per second."""
    return _run([(0, step) for step in steps], str(seconds))[0]


def _run(script: Sequence[tuple[float, Step]], *arguments: str) -> list[float]:
    lines = (
        f"{pause * 1e6:.0f} {step.to} {step.message.hex()} {step.source} {step.expected.hex()}\n"
        for pause, step in script
    )
    done = subprocess.run(
        [NATIVE / "bench_meter", *arguments],
        input="".join(lines).encode(),
        stdout=subprocess.PIPE,
        pass_fds=list({end for _, step in script for end in (step.to, step.source)}),
        check=True,
    )
    return [float(line) for line in done.stdout.split()]
