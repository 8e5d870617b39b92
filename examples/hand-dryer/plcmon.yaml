# Monitors a hand dryer over Modbus TCP: plcmon run examples/hand-dryer/plcmon.yaml
# Set the url to that of your PLC, or start a simulated one first: plcmon simulate
plcs:
  - name: dryer
    url: modbus+tcp://127.0.0.1:1502
    poll: 10ms
    tolerance: 100ms
    requirements: [dryer.edtl]
    signals:
      - {name: H, address: "discrete:0"}  # hands are under the dryer
      - {name: D, address: "coil:0"}      # the dryer is blowing
