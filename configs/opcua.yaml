# A sample for OPC UA. Every key is described in docs/configuration.md.
# `plcmon probe opcua.yaml --browse` prints the server's variables as lines for "signals".

data: plcmon-data  # plcmon's client certificate is made once, and kept in plcmon-data/opcua

plcs:
  - name: dryer
    url: opc.tcp://192.168.0.10:4840
    poll: 20ms
    tolerance: 200ms
    requirements: [../examples/hand-dryer/dryer.edtl]

    opcua:
      mode: poll                  # or subscribe
      security: sign_and_encrypt  # or sign, or none
      user: monitor               # leave out, with the password, to be anonymous
      password: "${PLC_PASSWORD}" # from the environment; or password_file: plc.password

      # The first connection is refused, and shows the fingerprint of the server's certificate.
      # Compare it with what the PLC shows, and put it here.
      # server_fingerprint: "AB:CD:..."

    signals:
      # A namespace URI survives a restart that moves an index such as ns=3. Single quotes keep the double ones.
      - {name: H, address: 'nsu=http://www.siemens.com/simatic-s7-opcua;s="DB1"."Hands"'}
      - {name: D, address: 'nsu=http://www.siemens.com/simatic-s7-opcua;s="DB1"."Blower"'}
      # A signal that no requirement uses needs a type.
      - {name: Heat, address: 'nsu=http://www.siemens.com/simatic-s7-opcua;s="DB1"."Temperatures"[2]', type: REAL}
