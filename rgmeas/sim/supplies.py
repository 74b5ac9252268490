"""Simulated bias supplies."""

from typing import ClassVar

from rgmeas.sim.instrument import Instrument, RefusedError, Reply, ScpiInstrument, command
from rgmeas.sim.station import Output, Station


class Supply(Instrument):
    voltages: ClassVar[tuple[float, float]] = (-210, 210)
    currents: ClassVar[tuple[float, float]] = (1e-9, 1.05)

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.outputs: dict[int, Output] = {}

    def wire(self, channel: int, output: Output) -> None:
        self.outputs[channel] = output

    @property
    def output(self) -> Output:
        return self.outputs.setdefault(self.channel, Output("not connected"))

    def level(self, value: str | None) -> Reply:
        if value is None:
            return f"{self.output.level:+.9E}"
        if not self.voltages[0] <= float(value) <= self.voltages[1]:
            raise RefusedError
        self.station.drive(self.output, level=float(value))
        return None

    def limit(self, value: str | None) -> Reply:
        if value is None:
            return f"{self.output.compliance:+.9E}"
        if not self.currents[0] <= float(value) <= self.currents[1]:
            raise RefusedError
        self.output.compliance = float(value)
        return None

    def switch(self, value: str | None) -> Reply:
        if value is None:
            return str(int(self.output.on))
        self.station.drive(self.output, on=value == "1")
        return None

    def off_mode(self, mode: str | None, relay_open: str) -> Reply:
        if mode is None:
            return relay_open if self.output.opens_relay else "ZERO"
        self.output.opens_relay = mode == relay_open
        return None

    def reading(self) -> tuple[float, float, bool]:
        return self.station.read(self.output)


class ScpiSupply(Supply, ScpiInstrument):
    @command(r"OUTP(?:\?| ([01]))")
    def output_state(self, value: str | None) -> Reply:
        return self.switch(value)


class SourceMeter(ScpiSupply):
    @command(r"SOUR:VOLT(?::LEV)?(?:\?| (.+))")
    def voltage(self, value: str | None) -> Reply:
        return self.level(value)

    @command(r"SENS:CURR:PROT(?:\?| (.+))")
    def protection(self, value: str | None) -> Reply:
        return self.limit(value)

    @command(r"SENS:CURR:PROT:TRIP\?")
    def tripped(self) -> Reply:
        return str(int(self.reading()[2]))

    def elements(self) -> Reply:
        values = [*self.reading()[:2], 9.91e37, 0, 0, self.output.level]
        wanted = self.setting("elements", 1).count(",") + 1
        return ",".join(f"{value:+.6E}" for value in values[:wanted])


class B2900(SourceMeter):
    description = "keysight-b2900"
    currents = (1e-9, 3.03)

    @command(r"OUTP:OFF:MODE(?:\?| (ZERO|HIZ|NORM))")
    def set_off_mode(self, mode: str | None) -> Reply:
        return self.off_mode(mode, "HIZ")

    @command(r"MEAS\?")
    def measure(self) -> Reply:
        if self.setting("auto_on") and not self.output.on:
            self.switch("1")
        return self.elements()


class Keithley2400(SourceMeter):
    description = "keithley-2400"

    @command(r"OUTP:SMOD(?:\?| (ZERO|HIMP|NORM|GUAR))")
    def set_off_mode(self, mode: str | None) -> Reply:
        return self.off_mode(mode, "HIMP")

    @command(r"READ\?")
    def measure(self) -> Reply:
        if not self.output.on:
            raise RefusedError(803, "Not permitted with OUTPUT off")
        return self.elements()


class E36312A(ScpiSupply):
    description = "keysight-e36312a"
    voltages, currents = (0, 25), (1e-3, 5)

    @command(r"(VOLT|CURR)(?:\?| (.+))")
    def setting_of(self, kind: str, value: str | None) -> Reply:
        return self.level(value) if kind == "VOLT" else self.limit(value)

    @command(r"MEAS:(VOLT|CURR)\?")
    def measure(self, kind: str) -> Reply:
        return f"{round(self.reading()[kind == 'CURR'], 4):+.6E}"

    @command(r"STAT:QUES:INST:ISUM:COND\?")
    def regulation(self) -> Reply:
        self.channel = self.index
        return str(self.output.on * (1 if self.reading()[2] else 2))


class Keithley2600(Supply):
    description = "keithley-2600"
    voltages, currents = (-40, 40), (1e-8, 3)
    unknown = (-286, "TSP Runtime error")

    def choose(self, smu: str) -> None:
        self.channel = "ab".index(smu) + 1

    @command(r"smu([ab])\.source\.(levelv|limiti|output)=(.+)")
    def assign(self, smu: str, name: str, value: str | None) -> Reply:
        self.choose(smu)
        return {"levelv": self.level, "limiti": self.limit, "output": self.switch}[name](value)

    @command(r"smu[ab]\.source\.(?:func|autorangev)=1")
    def keep_default(self) -> None:
        """Only the voltage source, on automatic range, is simulated."""

    @command(r"smu([ab])\.source\.offmode=smu[ab]\.OUTPUT_(NORMAL|ZERO|HIGH_Z)")
    def set_off_mode(self, smu: str, mode: str) -> None:
        self.choose(smu)
        self.off_mode(mode, "HIGH_Z")

    @command(r"print\(smu([ab])\.source\.(levelv|limiti|output|func|autorangev|offmode)\)")
    def show(self, smu: str, name: str) -> Reply:
        self.choose(smu)
        output = self.output
        values = {"levelv": output.level, "limiti": output.compliance, "output": output.on}
        values["offmode"] = 2 * output.opens_relay
        return f"{values.get(name, 1):.9e}"

    @command(r"print\(smu([ab])\.measure\.([vi])\(\)\)")
    def measure(self, smu: str, kind: str) -> Reply:
        self.choose(smu)
        return f"{self.reading()[kind == 'i']:.9e}"

    @command(r"print\(status\.measurement\.instrument\.smu([ab])\.condition\)")
    def condition(self, smu: str) -> Reply:
        self.choose(smu)
        return f"{2 * self.reading()[2]:.5e}"

    @command(r"print\(errorqueue\.next\(\)\)")
    def next_error(self) -> Reply:
        code, text = self.errors.pop(0) if self.errors else (0, "Queue Is Empty")
        return f"{code:.5e}\t{text}\t0.00000e+00\t1.00000e+00"


class B1500(Supply):
    description = "keysight-b1500"
    line_end = b"\r\n"
    voltages, currents = (-100, 100), (1e-12, 0.1)
    unknown = (100, "Undefined GPIB command")

    def wire(self, channel: int, output: Output) -> None:
        super().wire(channel, output)
        output.opens_relay = True

    def choose(self, channel: str, *, must_be_on: bool) -> None:
        self.channel = int(channel)
        if must_be_on and not self.output.on:
            raise RefusedError(200, "Channel output switch must be ON")

    @command(r"(CN|CL) (\d+)")
    def enable(self, which: str, channel: str) -> None:
        self.choose(channel, must_be_on=False)
        if which == "CN" and not self.output.on:
            self.output.level, self.output.compliance = 0.0, 1e-4
        self.switch("1" if which == "CN" else "0")

    @command(r"DV (\d+),0,([^,]+)(?:,([^,]+))?")
    def force(self, channel: str, volts: str, compliance: str | None) -> None:
        self.choose(channel, must_be_on=True)
        self.limit(compliance)
        self.level(volts)

    @command(r"\*LRN\? (\d+)")
    def learn(self, channel: str) -> Reply:
        self.choose(channel, must_be_on=False)
        on = f"DV{channel},0,{self.level(None)!s},{self.limit(None)!s},0,0"
        return on if self.output.on else f"CL{channel}"

    @command(r"T([VI]) (\d+),0")
    def spot(self, kind: str, channel: str) -> Reply:
        self.choose(channel, must_be_on=True)
        reading = self.reading()
        return f"{'NC'[reading[2]]}{chr(64 + self.channel)}{kind}{reading[kind == 'I']:+.5E}"

    @command(r"ERR\?")
    def list_errors(self) -> Reply:
        codes = [abs(code) for code, _ in self.errors] + [0] * 4
        self.errors.clear()
        return ",".join(map(str, codes[:4]))
