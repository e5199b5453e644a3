"""The bytes that the meter sends and expects, and a bare MQTT 3.1.1 client to carry them."""

import socket
import struct
from collections.abc import Iterator

CONNECT, PUBLISH, SUBSCRIBE, PINGREQ, PINGRESP = 0x10, 0x30, 0x82, 0xC0, 0xD0
PATIENCE = 60


def connect(port: int) -> socket.socket:
    return prepare(socket.create_connection(("127.0.0.1", port)))


def prepare(connection: socket.socket) -> socket.socket:
    """Without Nagle's delay, and blocking, as the native programs expect."""
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.setblocking(True)
    return connection


def read_through(connection: socket.socket, ending: bytes) -> bytes:
    heard = bytearray()
    connection.settimeout(PATIENCE)
    while True:
        chunk = connection.recv(1 << 20)
        assert chunk, "the connection ended"
        heard += chunk
        if ending in heard[-len(chunk) - len(ending) :]:
            connection.setblocking(True)
            return bytes(heard)


def packet(kind: int, body: bytes = b"") -> bytes:
    assert len(body) < 128, "the length must fit one byte"
    return bytes([kind, len(body)]) + body


def text(value: str) -> bytes:
    return struct.pack(">H", len(value)) + value.encode()


def publish(topic: str, payload: str) -> bytes:
    return packet(PUBLISH, text(topic) + payload.encode())


def mqtt_client(port: int, topic_filter: str = "") -> socket.socket:
    """A connection without keep-alive. The retained messages are already skipped."""
    client = connect(port)
    client.sendall(packet(CONNECT, text("MQTT") + b"\x04\x02\x00\x00" + text("")))
    if topic_filter:
        client.sendall(packet(SUBSCRIBE, b"\x00\x01" + text(topic_filter) + b"\x00"))
    client.sendall(packet(PINGREQ))
    read_through(client, packet(PINGRESP))
    return client


def messages_in(stream: bytes) -> Iterator[tuple[str, bytes]]:
    """The topics and payloads in a stream of PUBLISH packets at QoS 0."""
    at = 0
    while at < len(stream):
        size = shift = 0
        while shift == 0 or stream[at] & 0x80:
            at += 1
            size |= (stream[at] & 0x7F) << shift
            shift += 7
        body = stream[at + 1 : (at := at + 1 + size)]
        topic_end = 2 + int.from_bytes(body[:2])
        yield body[2:topic_end].decode(), body[topic_end:]


def on_off(is_on: bool) -> str:
    return "ON" if is_on else "OFF"


def rbh_frame(word: str, number: int, is_on: bool) -> bytes:
    return f"{word}{number:04}{is_on:d}\r".encode()


def satel_zones(violated: int) -> bytes:
    """List 00, as an ETHM-1 Plus pushes it. Bit 0 is zone 1."""
    body = b"\x00" + violated.to_bytes(32, "little")
    crc = 0x147A
    for byte in body:
        crc = ~(crc << 1 | crc >> 15) & 0xFFFF
        crc = (crc + (crc >> 8) + byte) & 0xFFFF
    return b"\xfe\xfe" + (body + crc.to_bytes(2)).replace(b"\xfe", b"\xfe\xf0") + b"\xfe\x0d"


def modbus_read(address: int, values: list[int]) -> tuple[bytes, bytes]:
    """A read of holding registers from unit 1, and its reply."""
    count = len(values)
    request = struct.pack(">3H2B2H", 1, 0, 6, 1, 3, address, count)
    return request, struct.pack(f">3H3B{count}H", 1, 0, 3 + 2 * count, 1, 3, 2 * count, *values)
