# A sample for Modbus RTU. Every key is described in docs/configuration.md.
plcs:
  # One entry stands for the whole serial line, however many devices are on it.
  - name: washroom
    url: modbus+rtu:///dev/ttyUSB0?baud=19200&parity=even&stop_bits=1  # on Windows, modbus+rtu://COM3

    # A serial line is slow, and each request takes its turn. `plcmon probe` shows what it achieves.
    poll: 100ms
    tolerance: 500ms
    timeout: 1s

    requirements: [../examples/hand-dryer/dryer.edtl]

    modbus:
      unit: 1            # for signals that name none
      max_registers: 32  # for a device that refuses long reads

    signals:
      - {name: H, address: "10001"}  # classic numbers count from 1: this is discrete:0
      - {name: D, address: "00001"}  # coil:0
      - {name: Power, address: "input:12", type: REAL, order: CDAB, unit: 2}  # a meter on the same line
