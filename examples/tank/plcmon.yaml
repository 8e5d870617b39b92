# Monitors the tank over Modbus TCP. Start it first: plcmon simulate --plant tank
plcs:
  - name: tank
    url: modbus+tcp://127.0.0.1:1502
    poll: 20ms
    tolerance: 200ms
    requirements: [tank.edtl]
    scan_counter: {address: "holding:0", type: UDINT, cycle: 10ms}
    signals:
      - {name: Level, address: "input:0", type: REAL, order: ABCD}      # two registers
      - {name: Temperature, address: "input:2", type: INT, scale: 0.1}  # tenths of a degree
      - {name: Full, address: "discrete:0"}
      - {name: Pump, address: "coil:0"}
      - {name: Valve, address: "coil:1"}
      - {name: Status, address: "holding:2", type: WORD}
