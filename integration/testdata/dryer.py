"""A hand dryer served by pymodbus: dryer.py FAULT. Prints its port, and runs until standard input closes.

Discrete input 0 is the hand sensor and coil 0 the blower. Both are functions of the time,
so a server that is short of CPU answers late but never wrongly.
"""

import asyncio
import sys
import time

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer

# In seconds from the start of a visit. Edges that differ lie more than the tests' tolerance of 0.3 apart,
# so that no poll can merge them, and a fault always violates the same requirement.
VISIT = 4.0
HANDS = [(0.3, 1.3)]
BLOWER = {
    "none": [(0.3, 2.3)],
    "late-start": [(0.95, 2.3)],
    "never-stops": [(0.3, 3.9)],
    "stops-early": [(0.3, 1.65)],
    "starts-by-itself": [(0.3, 2.3), (3.0, 3.6)],
}


class Bit(ModbusSequentialDataBlock):
    """One bit that is on during the given spans of each visit."""

    def __init__(self, start, spans):
        super().__init__(0, [False])
        self.start, self.spans = start, spans

    def getValues(self, address, count=1):
        phase = (time.monotonic() - self.start) % VISIT
        return [any(on <= phase < off for on, off in self.spans)]


async def main(fault):
    start = time.monotonic()
    unit = ModbusSlaveContext(di=Bit(start, HANDS), co=Bit(start, BLOWER[fault]), zero_mode=True)
    server = ModbusTcpServer(ModbusServerContext(slaves=unit, single=True), address=("127.0.0.1", 0))
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    print(server.server.sockets[0].getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.read)
    serving.cancel()


asyncio.run(main(sys.argv[1]))
