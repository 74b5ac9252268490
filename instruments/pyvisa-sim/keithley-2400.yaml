# A Keithley 2400: fixed replies and plain settings.
spec: "1.1"
devices:
  keithley-2400:
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: '*IDN?', r: 'KEITHLEY INSTRUMENTS INC.,MODEL 2400,SIMULATED,C32'}
      - {q: 'SENS:FUNC "VOLT","CURR"'}
      - {q: 'SENS:RES:MODE MAN'}
      - {q: 'TRIG:COUN 1'}
      - {q: 'ARM:COUN 1'}
    properties:
      function:
        default: "VOLT"
        getter: {q: "SOUR:FUNC?", r: "{}"}
        setter: {q: "SOUR:FUNC {}"}
        specs: {type: str, valid: ["VOLT", "CURR"]}
      mode:
        default: "FIX"
        getter: {q: "SOUR:VOLT:MODE?", r: "{}"}
        setter: {q: "SOUR:VOLT:MODE {}"}
        specs: {type: str, valid: ["FIX", "SWE", "LIST"]}
      source_auto_range:
        default: 1
        getter: {q: "SOUR:VOLT:RANG:AUTO?", r: "{:d}"}
        setter: {q: "SOUR:VOLT:RANG:AUTO {}"}
        specs: {type: int, valid: [0, 1]}
      auto_off:
        default: 0
        getter: {q: "SOUR:CLE:AUTO?", r: "{:d}"}
        setter: {q: "SOUR:CLE:AUTO {}"}
        specs: {type: int, valid: [0, 1]}
      concurrent:
        default: 0
        getter: {q: "SENS:FUNC:CONC?", r: "{:d}"}
        setter: {q: "SENS:FUNC:CONC {}"}
        specs: {type: int, valid: [0, 1]}
      auto_range:
        default: 1
        getter: {q: "SENS:CURR:RANG:AUTO?", r: "{:d}"}
        setter: {q: "SENS:CURR:RANG:AUTO {}"}
        specs: {type: int, valid: [0, 1]}
      data_format:
        default: "ASC"
        getter: {q: "FORM:DATA?", r: "{}"}
        setter: {q: "FORM:DATA {}"}
        specs: {type: str, valid: ["ASC", "SRE"]}
      elements:
        default: "VOLT,CURR,RES,TIME,STAT"
        getter: {q: "FORM:ELEM?", r: "{}"}
        setter: {q: "FORM:ELEM {}"}
        specs: {type: str, valid: ["VOLT,CURR,RES,TIME,STAT", "VOLT,CURR"]}
resources: {}
