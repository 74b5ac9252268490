# An MPI SENTIO prober: fixed replies, without their framing.
spec: "1.1"
devices:
  sentio:
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: 'status:get_version', r: 'SENTIO 24.0 SIMULATED'}
resources: {}
