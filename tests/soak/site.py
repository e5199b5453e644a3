"""The processes of a run: the broker, a witness, the simulators and the bridge."""

import itertools
import json
import signal
import socket
import time
from pathlib import Path

from paho.mqtt import client as paho
from paho.mqtt.enums import CallbackAPIVersion

from .child import PATIENCE, Child, GaveUpError, until, within
from .commands import Command
from .events import Sequence
from .panel import Panel
from .plans import PLANS

BASE = "panelbridge/"
ECHO_POINT = "echo"  # no panel has it


def reserve_port() -> socket.socket:
    """Bound but not listening: a server can take the port, and nothing gets it by chance meanwhile."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


class Site:
    def __init__(self, binary: Path, folder: Path, seed: int) -> None:
        self.panels = {plan.name: Panel(plan, binary, folder, seed) for plan in PLANS}
        self.sequence = Sequence()
        self.states_published = 0
        self._folder = folder
        self._holders = {user: reserve_port() for user in ("mqtt", "modbus", "web")}
        self._numbers = itertools.count(1)
        self._echoed = 0

        self.broker = Child(
            ["/usr/sbin/mosquitto", "-c", str(folder / "mosquitto.conf")], folder / "mosquitto.log"
        )
        self.bridge = Child([str(binary), "run", "-c", str(folder / "bridge.toml")], folder / "bridge.log")
        subscribe = f"mosquitto_sub -h 127.0.0.1 -p {self._port('mqtt')} -i witness -c -q 1 -v -t {BASE}#"
        self._witness = Child(subscribe.split(), folder / "witness.log", self._on_message)
        self._sender = paho.Client(CallbackAPIVersion.VERSION2)
        simulators = [panel.simulator for panel in self.panels.values()]
        self.children = [self.bridge, self._witness, self.broker, *simulators]

    async def start(self) -> None:
        # The broker keeps the witness's queue over a restart, so whatever is missing was lost by the bridge.
        (self._folder / "mosquitto.conf").write_text(
            f"user root\nallow_anonymous true\nlistener {self._port('mqtt')} 127.0.0.1\n"
            f"persistence true\npersistence_location {self._folder}/\nmax_queued_messages 0\n"
        )
        await self.broker.start()
        await until(lambda: " running" in self.broker.log.read_text(), "the broker")
        await self._witness.start()
        self._sender.reconnect_delay_set(1, 1)
        self._sender.connect_async("127.0.0.1", self._port("mqtt"))
        self._sender.loop_start()
        for panel in self.panels.values():
            await panel.start()
        (self._folder / "bridge.toml").write_text(
            f'[bridge]\nstate_dir = "state"\n[mqtt]\nurl = "mqtt://127.0.0.1:{self._port("mqtt")}"\n'
            + "".join(f'[{view}]\nlisten = "127.0.0.1:{self._port(view)}"\n' for view in ("modbus", "web"))
            + "".join(panel.section(unit) for unit, panel in enumerate(self.panels.values(), 1))
        )
        await self.bridge.start()

    async def stop(self) -> None:
        for child in self.children:
            await child.stop(signal.SIGKILL)
        self._sender.loop_stop()

    def send(self, panel: Panel, command: Command, retain: bool = False) -> None:
        panel.commands.add(self._publish(panel.plan.name, command.point, command.value, retain), command)

    async def await_echo(self) -> None:
        """Returns once a command gets to the bridge and its refusal comes back."""
        deadline = time.monotonic() + PATIENCE
        first = next(self._numbers)
        while time.monotonic() < deadline:
            self._publish(PLANS[0].name, ECHO_POINT, "ON")
            if await within(1, lambda: self._echoed > first):
                return
        raise GaveUpError(f"the bridge has taken no command for {PATIENCE:g} s")

    def _port(self, user: str) -> int:
        return int(self._holders[user].getsockname()[1])

    def _publish(self, panel: str, point: str, value: str, retain: bool = False) -> int:
        """At QoS 0, or this client would itself repeat commands after an outage."""
        number = next(self._numbers)
        self._sender.publish(
            f"{BASE}{panel}/{point}/set", json.dumps({"value": value, "id": number}), 0, retain
        )
        return number

    def _on_message(self, line: str) -> None:
        topic, _, payload = line.partition(" ")
        name, _, path = topic.removeprefix(BASE).partition("/")
        panel = self.panels.get(name)
        if panel is None or path.endswith(("/set", "/event")):
            return
        if path == "events":
            event = json.loads(payload)
            if self.sequence.is_new(event["seq"], f"{name} {event['time']} {event.get('point')}"):
                panel.hear(event)
        elif path == "result":
            result = json.loads(payload)
            if result["point"] == ECHO_POINT:
                self._echoed = result["id"]
            else:
                panel.commands.on_result(result["id"], result["status"], time.monotonic())
        else:
            panel.shown[path] = payload
            self.states_published += 1
