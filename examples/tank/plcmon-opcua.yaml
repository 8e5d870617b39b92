# Monitors the tank over OPC UA. Start it first: plcmon simulate --plant tank
plcs:
  - name: tank
    url: opc.tcp://127.0.0.1:4840
    poll: 20ms
    tolerance: 200ms
    requirements: [tank.edtl]
    scan_counter: {address: "nsu=urn:plcmon:simulator;s=Scans", type: UDINT, cycle: 10ms}
    signals:
      - {name: Level, address: "nsu=urn:plcmon:simulator;s=Level"}
      - {name: Temperature, address: "nsu=urn:plcmon:simulator;s=Temperature"}
      - {name: Full, address: "nsu=urn:plcmon:simulator;s=Full"}
      - {name: Pump, address: "nsu=urn:plcmon:simulator;s=Pump"}
      - {name: Valve, address: "nsu=urn:plcmon:simulator;s=Valve"}
      - {name: Status, address: "nsu=urn:plcmon:simulator;s=Status"}
