# A Keithley 2602B: fixed replies.
spec: "1.1"
devices:
  keithley-2600:
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: '*IDN?', r: 'Keithley Instruments Inc., Model 2602B, SIMULATED, 3.2.2'}
      - {q: 'localnode.prompts=0'}
      - {q: 'localnode.showerrors=0'}
      - {q: 'format.asciiprecision=10'}
resources: {}
