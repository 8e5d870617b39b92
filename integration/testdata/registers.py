"""Registers that pymodbus encodes and serves: registers.py WHERE FORMAT=VALUE...

Units 1 to 4 hold the values in the orders ABCD, CDAB, BADC and DCBA, one after another from address 0,
as holding and as input registers. A FORMAT is one of pymodbus's, such as 32bit_float.
"""

import json
import sys

sys.dont_write_bytecode = True

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder
from serving import serve


def unit(byteorder, wordorder):
    builder = BinaryPayloadBuilder(byteorder=byteorder, wordorder=wordorder)
    for argument in sys.argv[2:]:
        name, value = argument.split("=")
        getattr(builder, "add_" + name)(json.loads(value))
    block = ModbusSequentialDataBlock(0, builder.to_registers())
    return ModbusSlaveContext(hr=block, ir=block, zero_mode=True)


big, little = Endian.Big, Endian.Little
serve({1: unit(big, big), 2: unit(big, little), 3: unit(little, big), 4: unit(little, little)}, sys.argv[1])
