"""tidy.py BUILD_DIR: runs clang-tidy on each source, unless it has passed with the very same inputs.

A pass is remembered by a hash of the checks, the command and every included file. The hash leaves out
where the checkout is, so one cache serves all clones.
"""

import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "panelbridge/tidy"
# The commands are GCC's, and GCC has already judged the warnings.
TIDY = ["clang-tidy-19", "--quiet", "--extra-arg=-Wno-error", "--extra-arg=-w"]

Entry = dict[str, str]


@functools.cache
def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@functools.cache
def tool_identity() -> str:
    version = subprocess.check_output([TIDY[0], "--version"], text=True).splitlines()[0]
    settings = [digest(path) for path in sorted(CHECKOUT.glob("**/.clang-tidy"))]
    return " ".join([version, *TIDY, *settings])


def included_files(entry: Entry) -> list[Path]:
    command = shlex.split(entry["command"])
    output = command.index("-o")
    del command[output : output + 2]
    rule = subprocess.check_output([*command, "-M"], cwd=entry["directory"], text=True)
    return [Path(entry["directory"], name) for name in shlex.split(rule.replace("\\\n", " "))[1:]]


def fingerprint(entry: Entry) -> str:
    command = entry["command"].replace(str(CHECKOUT), "")
    parts = [tool_identity(), command, *map(digest, included_files(entry))]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def check(build: Path, entry: Entry) -> str:
    record = PASSES / fingerprint(entry)
    if record.exists():
        return "unchanged"
    done = subprocess.run([*TIDY, "-p", str(build), entry["file"]], capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
        return "faulty"
    record.touch()
    return "clean"


def is_ours(source: Path, build: Path) -> bool:
    """Generated files are left out, but a unity file stands for the sources that it includes."""
    return source.is_relative_to(build / "unity") or not source.is_relative_to(build)


def main(build: Path) -> int:
    PASSES.mkdir(parents=True, exist_ok=True)
    entries: list[Entry] = json.loads((build / "compile_commands.json").read_text())
    written = [entry for entry in entries if is_ours(Path(entry["file"]), build)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        outcomes = list(pool.map(functools.partial(check, build), written))
    print(
        "clang-tidy:",
        ", ".join(f"{outcomes.count(kind)} {kind}" for kind in ("clean", "unchanged", "faulty")),
    )
    return 1 if "faulty" in outcomes or not outcomes else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
