"""Visits a simulated panel with the satel-integra client: PORT [KEY]. test_satel_client.py runs it."""

import asyncio
import sys
from datetime import datetime

from satel_integra import (
    AlarmState,
    AsyncSatel,
    SatelCommandRejectedError,
    SatelResultCode,
    SatelTrouble,
    SatelTroubleType,
)

CODE = "0123"


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


async def refusal(call):
    try:
        await call
    except SatelCommandRejectedError as error:
        return error.result.code
    return None


async def read_the_installation(client):
    assert (await client.read_panel_info()).model.name == "INTEGRA 256 Plus"
    assert (await client.read_communication_module_info()).supports_256_zones_outputs
    zone = await client.read_zone_info(7)
    assert (zone.name, zone.type_code, zone.partition_assignment) == ("Brama garażu", 0, 2)
    assert (await client.read_zone_info(256)).name == "Room 256"
    assert (await client.read_partition_info(2)).name == "Garaż"
    assert (await client.read_output_info(9)).type_code == 105
    assert await client.read_temperature(12) == 21.5


async def give_commands(client):
    def partitions(state):
        return client.partition_states.get(state)

    await client.set_output(CODE, 200, True, wait_for_result=True)
    await until(lambda: client.violated_outputs == [200])

    assert await refusal(client.arm("9999", [2], wait_for_result=True)) == SatelResultCode.USER_CODE_NOT_FOUND
    assert await refusal(client.arm(CODE, [1], wait_for_result=True)) == SatelResultCode.CANNOT_ARM_CAN_FORCE
    await client.arm(CODE, [2], mode=2, wait_for_result=True)
    await until(lambda: partitions(AlarmState.ARMED_MODE2) == [2])

    print("waiting for an alarm", flush=True)
    await until(lambda: partitions(AlarmState.TRIGGERED) == [2])
    await client.disarm(CODE, [2], wait_for_result=True)
    await client.clear_alarm(CODE, [2], wait_for_result=True)
    await until(lambda: partitions(AlarmState.TRIGGERED) == partitions(AlarmState.ARMED_MODE0) == [])

    await client.set_panel_time(CODE, datetime(2031, 3, 14, 17, 0), wait_for_result=True)
    assert (await client.read_panel_time()).strftime("%Y-%m-%d %H") == "2031-03-14 17"


async def visit(port, key=None):
    client = AsyncSatel("127.0.0.1", int(port), integration_key=key)
    await client.connect(raise_exceptions=True)
    await client.start()
    await read_the_installation(client)

    print("waiting for changes", flush=True)
    await until(lambda: client.violated_zones == [3, 256])
    mains = SatelTrouble(SatelTroubleType.PANEL_AC)
    await until(
        lambda: client.state.system_troubles.troubles == {mains} and client.state.system_status.troubles
    )

    await give_commands(client)
    await client.close()
    print("the visit is over", flush=True)


asyncio.run(visit(*sys.argv[1:]))
