"""mbpoll and pymodbus against every panel type. Addresses are those of the panels' pages."""

import re
from dataclasses import dataclass

import pytest
from pymodbus.client import ModbusTcpClient

from harness import eventually, free_port, run


@dataclass
class Case:
    type: str
    config: str
    action: str  # on the simulator
    shows: tuple[int, int]  # the address and the value that follow from it
    write: tuple[int, int] | None  # an address and a value
    heard: str = ""  # what the simulator says to that write


SATEL = "zones = '1-12'\noutputs = '1-4'\npartitions = '1-2'\ntemperatures = '12'\ncode = '1234'\n"
RADIO = "[panel.p.outstation.15102]\nkind = 'digital'\npoll = '15m'\nmodbus_slot = 1\n"
CASES = [
    Case(
        "satel",
        SATEL + "without_code = ['output']",
        "set zone/3 ON",
        (4003, 1),
        (2002, 1),
        "command output/2 ON",
    ),
    Case(
        "rbh",
        "inputs = '1-32'\noutputs = '33-48'",
        "set output/33 ON",
        (10033, 1),
        (2, 2),
        "command input/2 trouble",
    ),
    Case(
        "zcard",
        "leds = '0-63'\nswitches = '0-15'",
        "set switch/4 ON",
        (1004, 1),
        (10007, 2),
        "command led/7 FLASH",
    ),
    Case(
        "robotic",
        RADIO,
        "set outstation/15102/input/2 ON",
        (10012, 1),
        (20013, 1),
        "command outstation/15102/output/3 ON",
    ),
    Case("ionet", "stations = '0-7'", "set station/2/input/5 short", (1069, 2), None),
]


class Mbpoll:
    def __init__(self, port):
        self.command = ["mbpoll", "-1", "-0", "-o", "10", "-p", str(port), "-a", "7"]

    def read(self, address, table="4"):
        output = run(*self.command, "-t", table, "-r", str(address), "127.0.0.1")
        return int(re.search(rf"\[{address}\]:\s+(\d+)", output)[1])

    def read_bit(self, address):
        return self.read(address, table="1")

    def write(self, address, value):
        run(*self.command, "-r", str(address), "127.0.0.1", str(value))

    def close(self):
        pass


class Pymodbus:
    def __init__(self, port):
        self.client = ModbusTcpClient("127.0.0.1", port=port, timeout=30, retries=0)

    def read(self, address):
        return self.client.read_input_registers(address, device_id=7).registers[0]

    def read_bit(self, address):
        return self.client.read_coils(address, device_id=7).bits[0]

    def write(self, address, value):
        assert not self.client.write_registers(address, [value], device_id=7).isError()

    def close(self):
        self.client.close()


@pytest.fixture
def connect(bridge):
    """connect(simulator, its settings, a client class) starts a bridge with no broker."""
    clients = []

    def start(panel, config, kind=Pymodbus):
        port = free_port()
        modbus = f"[modbus]\nlisten = '127.0.0.1:{port}'\nwritable = true\nrepeat_pause = '1m'\n"
        bridge.start(modbus + panel.section("p") + "modbus_unit = 7\n" + config)
        clients.append(kind(port))
        eventually(lambda: clients[-1].read(0) == 1, "the link word")
        return clients[-1]

    yield start
    for client in clients:
        client.close()


@pytest.mark.parametrize("kind", [Mbpoll, Pymodbus])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.type)
def test_reads_and_writes(simulate, connect, case, kind):
    panel = simulate(case.type)
    client = connect(panel, case.config, kind)

    address, value = case.shows
    panel.does(case.action)
    eventually(lambda: client.read(address) == value, "the panel's change")
    assert client.read_bit(address)

    if case.write:
        address, value = case.write
        client.write(address, value)
        panel.process.wait_for(case.heard)
        eventually(lambda: client.read(address) == value, "the written value")


def test_a_fire_network_takes_no_write(simulate, connect):
    client = connect(simulate("ionet"), "stations = '0-7'").client
    assert client.write_register(1069, 0, device_id=7).exception_code == 2


def test_a_temperature_is_signed_tenths(simulate, connect):
    panel = simulate("satel")
    panel.does("set zone/12/temperature -7.5")
    client = connect(panel, SATEL)
    eventually(lambda: client.read(3312) == 65536 - 75, "the temperature")


def test_arming_and_disarming_each_need_without_code(simulate, connect):
    arm_away, disarm, armed_away = 1, 5, 1
    client = connect(simulate("satel"), SATEL + "without_code = ['arm']")
    client.write(302, arm_away)
    eventually(lambda: client.read(302) == armed_away, "the armed partition")
    assert client.client.write_register(302, disarm, device_id=7).exception_code == 3


def test_a_scanning_bms_does_not_flood_the_radio(simulate, connect):
    panel = simulate("robotic")
    client = connect(panel, RADIO)
    scans = 0

    def scan():
        nonlocal scans
        scans += 1
        assert not client.client.write_coil(20013, True, device_id=7).isError()
        return client.read(20013) == 1 and scans > 50

    eventually(scan, "the output")
    client.write(20014, 1)
    panel.process.wait_for("command outstation/15102/output/4 ON")
    assert panel.process.output().count("command outstation/15102/output/3 ON") == 1
