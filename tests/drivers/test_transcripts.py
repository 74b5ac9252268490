"""What each driver sends and how it reads the replies, to be held against the manuals.

A line is a command, then after ` -> ` the instrument's reply. No simulator takes part.
"""

import struct
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from rgmeas.drivers import Link, Reading
from rgmeas.drivers.registry import BUILT_IN
from rgmeas.errors import InstrumentError
from rgmeas.recipe.bench import AnalyzerEntry, ProberEntry, SupplyEntry
from rgmeas.recipe.stimulus import SweepSettings

SOCKET, GPIB = "TCPIP0::127.0.0.1::1::SOCKET", "GPIB0::1::INSTR"
SWEEP = SweepSettings(start=1e9, stop=2e9, points=2, power=(-20, -10), averages=4)


class Script:
    visalib = session = timeout = None

    def __init__(self, text):
        self.steps = [line.strip().partition(" -> ") for line in text.strip().splitlines()]
        self.sent, self.unread = [], b""

    def write(self, command):
        assert not self.unread
        reply = self.steps[len(self.sent)][2]
        self.sent.append(command)
        if reply.startswith("doubles"):
            values = [float(word) for word in reply.split()[1:]]
            self.unread = b"#2%02d%b\n" % (
                8 * len(values),
                struct.pack(f"<{len(values)}d", *values),
            )
        elif reply:
            self.unread = reply.encode() + b"\n"

    def read_bytes(self, count, **_):
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def read_raw(self):
        return self.read_bytes(len(self.unread))

    def read(self):
        return self.read_raw().decode()

    def set_visa_attribute(self, *_):
        pass

    def close(self):
        pass


@contextmanager
def expecting(name, entry, text, address=SOCKET):
    script = Script(text)
    script.timeout = 1000
    link = Link(SimpleNamespace(open_resource=lambda *_, **__: script), address, 1)
    operator = [None] * isinstance(entry, ProberEntry)
    try:
        yield BUILT_IN[name](link, entry, *operator)
    finally:
        assert script.sent == [command for command, _, _ in script.steps]


def supply(name, channel, text):
    return expecting(name, SupplyEntry(driver=name, channel=channel), text)


def prober(name, text, address=SOCKET):
    return expecting(name, ProberEntry(driver=name), text, address)


def settings(*pairs):
    """Each is written, then read back."""
    return "\n".join(f"{pair}\n{pair.split()[0]}? -> {pair.split()[1]}" for pair in pairs)


def traces(query):
    values = {"S11": "1 2 3 4", "S12": "5 6 7 8", "S21": "9 10 11 12", "S22": "13 14 15 16"}
    return "\n".join(
        f"CALC2:PAR:SEL 'RGMEAS2_{name}';:{query} -> doubles {data}"
        for name, data in values.items()
    )


OURS = ",".join(f"RGMEAS2_{name},{name}" for name in ("S11", "S12", "S21", "S22"))
STIMULUS = f"""{settings("SENS2:SWE:TYPE LIN", "SENS2:SWE:POIN 2")}
    {settings("SENS2:FREQ:STAR 1000000000", "SENS2:FREQ:STOP 2000000000", "SENS2:BWID 1000")}"""
FIRST_POINT = [[1 + 2j, 5 + 6j], [9 + 10j, 13 + 14j]]


def test_keysight_pna():
    text = f"""
        SYST:ERR? -> +0,"No error"
        {settings("OUTP 0")}
        CALC2:PAR:CAT:EXT? DEF -> "NO CATALOG"
        CALC2:PAR:DEF:EXT 'RGMEAS2_S11','S11'
        CALC2:PAR:DEF:EXT 'RGMEAS2_S12','S12'
        CALC2:PAR:DEF:EXT 'RGMEAS2_S21','S21'
        CALC2:PAR:DEF:EXT 'RGMEAS2_S22','S22'
        CALC2:PAR:CAT:EXT? DEF -> "{OURS}"
        {settings("SENS2:SWE:MODE HOLD", "TRIG:SOUR IMM")}
        SENS2:AVER:MODE SWEEP
        SYST:ERR:REP:SUNL ON
        {settings("SENS2:SWE:GRO:COUN 4")}
        {STIMULUS}
        {settings("SOUR2:POW:COUP 0", "SOUR2:POW1 -20", "SOUR2:POW2 -10")}
        {settings("SENS2:AVER:COUN 4", "SENS2:AVER 1")}
        SENS2:CORR:CSET:ACT "tips",0
        SENS2:CORR:CSET:ACT? NAME -> "tips"
        FORM:DATA REAL,64
        {settings("FORM:BORD SWAP")}
        FORM:DATA? -> REAL,+64
        CALC2:PAR:SEL 'RGMEAS2_S11'
        SENS2:X? -> doubles 1e9 2e9
        SENS2:SWE:TIME? -> +2.40000000000E-003
        SYST:ERR? -> +0,"No error"
        SENS2:CORR:STAT? -> 1
        CALC2:PAR:SEL 'RGMEAS2_S21'
        CALC2:CORR:IND? -> MAST
        SENS2:CORR:CSET:ACT? NAME -> "tips"
        CSET:DATE? "tips" -> +2026,+3,+4
        CSET:TIME? "tips" -> +9,+5,+0
        *ESR? -> +1
        SENS2:AVER:CLE
        SENS2:SWE:MODE GRO;*OPC
        *ESR? -> +0
        *ESR? -> +1
        {traces("CALC2:DATA? SDATA")}
        SYST:ERR? -> +0,"No error"
    """
    entry = AnalyzerEntry(driver="keysight-pna", channel=2, cal_set="tips")
    with expecting("keysight-pna", entry, text) as vna:
        assert vna.configure(SWEEP, raw=False).tolist() == [1e9, 2e9]
        assert vna.calibration() == ("tips of 2026-03-04 09:05:00", "")
        assert vna.measure(lambda seconds: None)[0].tolist() == FIRST_POINT


def test_rohde_schwarz():
    text = f"""
        SYST:ERR? -> 0,"No error"
        {settings("OUTP 0")}
        CALC2:PAR:CAT? -> 'Trc1,S21,{OURS}'
        CALC2:PAR:CAT? -> 'Trc1,S21,{OURS}'
        {settings("INIT2:CONT 0", "TRIG2:SOUR IMM", "SENS2:SWE:COUN 4")}
        MMEM:LOAD:CORR 2,'tips.cal'
        SYST:ERR? -> 0,"No error"
        {STIMULUS}
        {settings("SOUR2:POW1:OFFS -10,CPAD", "SOUR2:POW2:OFFS 0,CPAD", "SOUR2:POW -10")}
        {settings("SENS2:AVER:COUN 4", "SENS2:AVER 1")}
        SENS2:CORR:STAT 1
        FORM:DATA REAL,64
        {settings("FORM:BORD SWAP")}
        FORM:DATA? -> REAL,64
        CALC2:PAR:SEL 'RGMEAS2_S11'
        CALC2:DATA:STIM? -> doubles 1e9 2e9
        SENS2:SWE:TIME? -> 0.0024
        SYST:ERR? -> 0,"No error"
        SENS2:CORR:STAT? -> 1
        CALC2:PAR:SEL 'RGMEAS2_S21'
        SENS2:CORR:SST? -> 'Cai'
        SENS2:CORR:DATE? -> '03/04/26,09:05:00'
        *ESR? -> 0
        SENS2:AVER:CLE
        INIT2:IMM;*OPC
        *ESR? -> 1
        {traces("CALC2:DATA? SDAT")}
        SYST:ERR? -> 0,"No error"
    """
    entry = AnalyzerEntry(driver="rohde-schwarz", channel=2, cal_set="tips")
    with expecting("rohde-schwarz", entry, text) as vna:
        vna.configure(SWEEP, raw=False)
        assert "Cai" in vna.calibration().warning
        assert vna.measure(lambda seconds: None)[0].tolist() == FIRST_POINT


def exercise(driver, compliance=1e-4, volts=-0.1):
    driver.switch_on(compliance)
    driver.set_level(volts)
    assert driver.level() == volts
    assert driver.read() == Reading(volts / 2, volts / 1000, True)
    driver.switch_off()
    if driver.can_isolate:
        driver.isolate()


def test_keysight_b2900():
    text = f"""
        {settings(":SOUR2:FUNC:MODE VOLT", ":SOUR2:VOLT:MODE FIX", ":SOUR2:VOLT:RANG:AUTO 1")}
        {settings(":SENS2:CURR:PROT 0.0001", ":SOUR2:VOLT 0", ":OUTP2:ON:AUTO 0")}
        {settings(":SENS2:CURR:RANG:AUTO 1")}
        :SENS2:FUNC "VOLT","CURR"
        :FORM:DATA ASC
        :FORM:ELEM:SENS VOLT,CURR
        {settings(":OUTP2 1")}
        :SOUR2:VOLT -0.1
        :OUTP2?;:SOUR2:FUNC:MODE?;:SOUR2:VOLT? -> 1;VOLT;-1.00000000E-001
        :MEAS? (@2);:SENS2:CURR:PROT:TRIP? -> -5.000000E-02,-1.000000E-04;1
        :OUTP2 0
        {settings(":OUTP2:OFF:MODE HIZ", ":OUTP2 0")}
    """
    with supply("keysight-b2900", 2, text) as driver:
        exercise(driver)


def test_keithley_2400():
    text = f"""
        :SENS:RES:MODE MAN
        :TRIG:COUN 1
        :ARM:COUN 1
        {settings(":SOUR:FUNC VOLT", ":SOUR:VOLT:MODE FIX", ":SOUR:VOLT:RANG:AUTO 1")}
        {settings(":SOUR:CLE:AUTO 0", ":SENS:FUNC:CONC 1")}
        :SENS:FUNC "VOLT","CURR"
        :FORM:DATA ASC
        :FORM:ELEM VOLT,CURR
        {settings(":SENS:CURR:RANG:AUTO 1", ":SENS:CURR:PROT 0.0001", ":SOUR:VOLT:LEV 0")}
        {settings(":OUTP 1")}
        :SOUR:VOLT:LEV -0.1
        :OUTP? -> 1
        :SOUR:FUNC? -> VOLT
        :SOUR:VOLT:LEV? -> -1.000000E-01
        :READ? -> -5.000000E-02,-1.000000E-04
        :SENS:CURR:PROT:TRIP? -> 1
        :OUTP 0
        {settings(":OUTP:SMOD HIMP", ":OUTP 0")}
    """
    with supply("keithley-2400", 1, text) as driver:
        exercise(driver)


def test_keithley_2600():
    text = """
        localnode.prompts=0
        localnode.showerrors=0
        format.asciiprecision=10
        smub.source.func=1
        print(smub.source.func) -> 1.00000e+00
        smub.source.autorangev=1
        print(smub.source.autorangev) -> 1.00000e+00
        smub.source.limiti=0.0001
        print(smub.source.limiti) -> 1.00000e-04
        smub.source.levelv=0
        print(smub.source.levelv) -> 0.00000e+00
        smub.source.output=1
        print(smub.source.output) -> 1.00000e+00
        smub.source.levelv=-0.1
        print(smub.source.output) -> 1.00000e+00
        print(smub.source.func) -> 1.00000e+00
        print(smub.source.levelv) -> -1.00000e-01
        print(smub.measure.v()) -> -5.00000e-02
        print(smub.measure.i()) -> -1.00000e-04
        print(status.measurement.instrument.smub.condition) -> 2.00000e+00
        smub.source.output=0
        smub.source.offmode=smub.OUTPUT_HIGH_Z
        print(smub.source.offmode) -> 2.00000e+00
        smub.source.output=0
        print(smub.source.output) -> 0.00000e+00
        print(errorqueue.next()) -> -2.86000e+02\tTSP Runtime error\t2.00000e+01\t1.00000e+00
        print(errorqueue.next()) -> 0.00000e+00\tQueue Is Empty\t0.00000e+00\t1.00000e+00
    """
    with supply("keithley-2600", 2, text) as driver:
        exercise(driver)
        assert driver.errors() == ["-2.86000e+02 TSP Runtime error"]


def test_keysight_b1500():
    text = """
        UNT? -> 0,0;E5281B,0;0,0
        FMT 1
        CN 2
        DV 2,0,0,0.0001
        *LRN? 2 -> DV2,0,+0.00000E+00,+100.000E-06,0,0
        DV 2,0,-0.1
        *LRN? 2 -> DV2,0,-100.000E-03,-100.000E-06,0,0
        TV 2,0 -> CBV-50.0000E-03
        TI 2,0 -> CBI-100.000E-06
        CL 2
        CL 2
        *LRN? 2 -> CL2
        ERR? -> 120,0,200,0
    """
    with supply("keysight-b1500", 2, text) as driver:
        assert driver.ratings() == (-100, 100, 0.1)
        exercise(driver)
        assert driver.next_error() == "error 120, 200"
        assert driver.link.write_termination == "\r\n"


def test_keysight_e36312a():
    text = """
        CURR 0.01,(@2)
        CURR? (@2) -> +1.00000000E-02
        VOLT 0,(@2)
        VOLT? (@2) -> +0.00000000E+00
        OUTP 1,(@2)
        OUTP? (@2) -> 1
        VOLT 10,(@2)
        OUTP? (@2) -> 1
        VOLT? (@2) -> +1.00000000E+01
        MEAS:VOLT? (@2) -> +5.00000000E+00
        MEAS:CURR? (@2) -> +1.00000000E-02
        STAT:QUES:INST:ISUM2:COND? -> 1
        OUTP 0,(@2)
    """
    with supply("keysight-e36312a", 2, text) as driver:
        exercise(driver, 0.01, 10)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("keysight-b2900", ":MEAS? (@1);:SENS1:CURR:PROT:TRIP? -> +1.0E-01,+9.910000E+37;0"),
        ("keithley-2400", ":READ? -> +9.910000E+37,+1.0E-06"),
        ("keysight-b1500", "TV 1,0 -> VAV+199.999E+99"),
    ],
)
def test_a_marker_for_no_value_is_never_a_reading(name, text):
    with supply(name, 1, text) as driver, pytest.raises(InstrumentError, match="unusable"):
        driver.read()


def step(driver):
    driver.separate()
    assert driver.height() == "separated"
    driver.move_to(-2, 5, 3)
    assert driver.position() == (-2, 5, 3)
    driver.contact()
    assert driver.height() == "contact"


def test_velox_over_gpib():
    text = """
        MoveChuckSeparation -> 0:
        ReadChuckStatus -> 0: 7 20 0 0 T 1 S 0 0 0 0
        StepNextDie -2 5 3 -> 0: -2 5 4 8
        ReadMapPosition2 -> 0: -2 5 10.0 20.0 3 8 17 90 0 0
        MoveChuckContact -> 0:
        ReadChuckStatus -> 0: 7 20 0 0 T 1 C 0 0 0 0
        ReadChuckStatus -> 0: 7 20 0 0 T 1 A 0 0 0 0
        ReadChuckStatus -> 0: 7 20 0 4 T 1 S 0 0 0 0
        StepNextDie 99 99 0 -> 703: End of wafer.
    """
    with prober("velox", text, GPIB) as driver:
        step(driver)
        assert [driver.height(), driver.height()] == ["unknown"] * 2
        with pytest.raises(InstrumentError, match="error 703: End of wafer"):
            driver.move_to(99, 99, 0)


def test_velox_over_tcp():
    text = """
        FCN=1:RegisterProberApp:rgmeas rgmeas 0 -> Rsp=1:0:1
        Cmd=1:MoveChuckSeparation: -> Rsp=1:0
        Cmd=2:ReadChuckStatus: -> Rsp=2:0:7 20 0 0 T 1 S 0 0 0 0
        Cmd=3:StepNextDie:-2 5 3 -> Rsp=3:0:-2 5 4 8
        Cmd=4:ReadMapPosition2: -> Rsp=4:0:-2 5 10.0 20.0 3 8 17 90 0 0
        Cmd=5:MoveChuckContact: -> Rsp=5:0:
        Cmd=6:ReadChuckStatus: -> Rsp=6:0:7 20 0 0 T 1 C 0 0 0 0
        Cmd=7:ReadChuckStatus: -> Rsp=6:0:7 20 0 0 T 1 S 0 0 0 0
    """
    with prober("velox", text) as driver:
        step(driver)
        with pytest.raises(InstrumentError, match="unusable reply"):
            driver.height()


def test_sentio():
    text = """
        *RCS 1
        move_chuck_separation -> 0,0,9500.0
        get_chuck_z C -> 0,0,-500.0
        get_chuck_z S -> 0,0,0.0
        set_stepping_contact_mode StepToSeparation -> 0,0,ok
        map:step_die -2,5,3 -> 3072,0,-2,5,3
        map:die:get_current_index -> 1024,0,16,-2,5
        map:die:get_current_subsite -> 0,0,3
        move_chuck_contact -> 0,0,10000.0
        get_chuck_z C -> 0,0,0.0
        move_chuck_contact -> 1047,0,No contact height, set one
    """
    with prober("sentio", text) as driver:
        step(driver)
        with pytest.raises(InstrumentError, match="error 23: No contact height, set one"):
            driver.contact()
