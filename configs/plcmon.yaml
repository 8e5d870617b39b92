# A sample configuration for `plcmon run`. Copy it, and change the addresses to those of your PLC.
# Every key is described in docs/configuration.md.
plcs:
  - name: dryer                       # stands in reports and logs
    url: modbus+tcp://127.0.0.1:1502  # the port is 502 unless given

    # The time between samples. A pulse shorter than this can go unseen. Default: 20ms.
    poll: 10ms

    # The error in timing that is forgiven. Samples further apart than this make a blind scan.
    # Default: five polls, and at least 100ms.
    tolerance: 100ms

    # One or more files. Paths are relative to this file.
    requirements: [../examples/hand-dryer/dryer.edtl]

    # Each signal that a requirement mentions. Addresses count from 0, as on the wire.
    signals:
      - {name: H, address: "discrete:0"}  # function 2
      - {name: D, address: "coil:0"}      # function 1
