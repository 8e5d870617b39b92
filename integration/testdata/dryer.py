"""A hand dryer served by pymodbus as unit 1: dryer.py WHERE FAULT. A line of standard input sets the fault of later visits.

Discrete input 0 is the hand sensor, coil 0 the blower, and holding register 0 counts scans of 10 ms. All are functions of the time,
so a server that is short of CPU answers late but never wrongly.
"""

import sys
import time

sys.dont_write_bytecode = True

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusSlaveContext
from serving import serve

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


start = time.monotonic()
faults = {0: sys.argv[2]}  # by the visit with which each begins


def now():
    return divmod(time.monotonic() - start, VISIT)


class Bit(ModbusSequentialDataBlock):
    """One bit that is on during the spans that a function gives for each fault."""

    def __init__(self, spans):
        super().__init__(0, [False])
        self.spans = spans

    def getValues(self, address, count=1):
        visit, phase = now()
        fault = faults[max(first for first in faults if first <= visit)]
        return [any(on <= phase < off for on, off in self.spans(fault))]


class Scans(ModbusSequentialDataBlock):
    """A scan counter that soon wraps round."""

    def getValues(self, address, count=1):
        return [(65000 + int((time.monotonic() - start) * 100)) % 65536]


def inject(fault):
    faults[now()[0] + 1] = fault


serve({1: ModbusSlaveContext(di=Bit(lambda _: HANDS), co=Bit(BLOWER.get), hr=Scans(0, [0]), zero_mode=True)}, sys.argv[1], inject)
