"""Holds the tree to docs/architecture.md and docs/adding-a-panel-type.md."""

import json
import os
import re
import socket
from pathlib import Path

import harness
from harness import BINARY, CHECKOUT, eventually, free_port, run


def sources(folder):
    found = sorted((CHECKOUT / folder).rglob("*.[ch]pp"))
    assert found
    return found


def part_of(path):
    """Such as bridge, logic, adapters/rbh or mappings/mqtt."""
    return "/".join(path.parts[:2] if path.parts[0] in ("adapters", "mappings") else path.parts[:1])


def includes_of(file):
    return re.findall(r'^#include ["<](.*)[">]', file.read_text(), re.MULTILINE)


def test_includes_point_down():
    crossings = set()
    for folder in ("bridge", "adapters", "mappings", "logic"):
        for file in sources(folder):
            own = part_of(file.relative_to(CHECKOUT))
            used = {part_of(Path(name)) for name in includes_of(file) if (CHECKOUT / name).exists()}
            crossings |= {(own, other) for other in used - {own, "bridge"} if file.stem != "registry"}
    assert crossings == {("mappings/home_assistant", "mappings/mqtt")}


def test_drivers_have_no_socket_clock_or_thread():
    for file in sources("adapters"):
        assert not [
            name for name in includes_of(file) if re.match("asio|thread|sys/|unistd|bridge/io/", name)
        ]
        assert not re.search(r"[Cc]lock::now", file.read_text()), file


def test_views_know_no_panel_type():
    types = re.findall(
        r"^PANEL_TYPE\((\w+)\)", (CHECKOUT / "adapters/panel_types.inc").read_text(), re.MULTILINE
    )
    assert "satel" in types
    for file in sources("mappings") + sources("bridge"):
        assert not re.search("|".join(types), file.read_text(), re.IGNORECASE), file


def build_like_ours(tree):
    """With the same flags and folder name as the binary under test, so that ccache has nearly all of it."""
    cache = (BINARY.parent / "CMakeCache.txt").read_text()
    names = r"CMAKE_BUILD_TYPE|CMAKE_CXX_FLAGS_DEBUG|CMAKE_EXE_LINKER_FLAGS|PANELBRIDGE_\w+"
    flags = [f"-D{setting}" for setting in re.findall(rf"^(?:{names}):.*", cache, re.MULTILINE)]
    build = tree / BINARY.parent.name
    run("cmake", "-S", tree, "-B", build, "-G", "Ninja", *flags)
    run("cmake", "--build", build, "--parallel", os.cpu_count(), limit=3600)
    return build / "panelbridge"


def test_a_panel_type_is_one_folder_and_one_line(tmp_path, monkeypatch, broker, mqtt, bridge):
    tree = tmp_path / "tree"
    tree.mkdir()
    parts = [
        "CMakeLists.txt",
        "cmake",
        "bridge",
        "adapters",
        "mappings",
        "logic",
        "app",
        "deploy",
        "docs",
        "examples",
        "README.md",
    ]
    run("cp", "-r", *parts, tree, cwd=CHECKOUT)
    steps = re.search(r"```sh\n(.*?)```", (CHECKOUT / "docs/adding-a-panel-type.md").read_text(), re.DOTALL)
    run("sh", "-ec", steps[1], cwd=tree)
    monkeypatch.setattr(harness, "BINARY", build_like_ours(tree))

    modbus = free_port()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(harness.PATIENCE)
        link = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        bridge.start(
            f"{broker.section}[modbus]\nlisten = '127.0.0.1:{modbus}'\n"
            f"[panel.board]\ntype = 'relay'\nlink = '{link}'\nrelays = '3'\nmodbus_unit = 1\n"
        )
        with server.accept()[0] as board:
            mqtt.wait_for("panelbridge/status", "online")
            mqtt.publish("panelbridge/board/relay/3/set", "ON")
            assert board.recv(4) == b"3=1\r"
            board.sendall(b"3=1\r")
            mqtt.wait_for("panelbridge/board/relay/3", "ON")
            register = run("mbpoll", "-1", "-0", "-r", 103, "-p", modbus, "127.0.0.1")

    assert re.search(r"\[103\]:\s+1\n", register)
    result = eventually(lambda: mqtt.payloads("panelbridge/board/result"))[0]
    assert json.loads(result)["status"] == "confirmed"
    assert any("board/relay/3/set" in config for config in mqtt.payloads("homeassistant/#"))
