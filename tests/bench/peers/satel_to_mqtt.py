"""The satel-integra client feeding paho-mqtt: PANEL_PORT BROKER_PORT TOPIC_PREFIX."""

import asyncio
import socket
import sys

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from satel_integra import AsyncSatel  # type: ignore[import-not-found]  # it has a kit of its own

ZONES = list(range(1, 129))


async def relay(panel_port: int, broker_port: int, prefix: str) -> None:
    broker = Client(CallbackAPIVersion.VERSION2)
    broker.connect("127.0.0.1", broker_port)
    connection = broker.socket()
    assert isinstance(connection, socket.socket)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    broker.loop_start()
    known = dict.fromkeys(ZONES, 0)

    def publish_changes(zones: dict[int, int]) -> None:
        for zone, is_violated in zones.items():
            if is_violated != known[zone]:
                broker.publish(f"{prefix}{zone}", "ON" if is_violated else "OFF", retain=True)
        known.update(zones)

    panel = AsyncSatel("127.0.0.1", panel_port, monitored_zones=ZONES)
    panel.register_callbacks(zone_changed_callback=publish_changes)
    await panel.connect(raise_exceptions=True)
    await panel.start()
    print("monitoring", flush=True)
    await asyncio.Event().wait()


asyncio.run(relay(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]))
