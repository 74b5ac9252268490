# A B1500A with four source units: fixed replies.
spec: "1.1"
devices:
  keysight-b1500:
    eom:
      TCPIP SOCKET: {q: "\r\n", r: "\r\n"}
      GPIB INSTR: {q: "\r\n", r: "\r\n"}
    dialogues:
      - {q: '*IDN?', r: 'Agilent Technologies,B1500A,SIMULATED,A.06.02'}
      - {q: 'UNT?', r: 'B1511B,0;B1511B,0;B1511B,0;B1511B,0;0,0;0,0;0,0;0,0;0,0;0,0'}
      - {q: 'FMT 1'}
resources: {}
