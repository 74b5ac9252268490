# An E36312A: fixed replies.
spec: "1.1"
devices:
  keysight-e36312a:
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: '*IDN?', r: 'Keysight Technologies,E36312A,SIMULATED,2.1.0'}
resources: {}
