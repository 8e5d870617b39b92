# Monitors the hand dryer over OPC UA. Start it first: plcmon simulate
plcs:
  - name: dryer
    url: opc.tcp://127.0.0.1:4840
    poll: 10ms
    tolerance: 100ms
    requirements: [dryer.edtl]
    signals:
      - {name: H, address: "nsu=urn:plcmon:simulator;s=H"}  # hands are under the dryer
      - {name: D, address: "nsu=urn:plcmon:simulator;s=D"}  # the dryer is blowing
