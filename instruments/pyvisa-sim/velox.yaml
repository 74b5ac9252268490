# A FormFactor Velox prober: fixed replies, without their framing.
spec: "1.1"
devices:
  velox:
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: 'ReportSoftwareVersion', r: 'Velox 3.4 SIMULATED'}
resources: {}
