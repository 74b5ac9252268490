"""Simulated network analyzers."""

import numpy as np

from rgmeas.sim.instrument import RefusedError, Reply, ScpiInstrument, command
from rgmeas.sim.standards import uncorrected
from rgmeas.sim.station import Station
from rgmeas.sim.wafer import trace_noise
from rgmeas.twoport import Array

_NAME = r"""['"](.+?)['"]"""
_BANDWIDTHS = [step * 10.0**decade for decade in range(8) for step in (1, 1.5, 2, 3, 5, 7)]


class Analyzer(ScpiInstrument):
    """A sweep ends only while it is waited for, and sees the bias of that moment."""

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.traces = {"CH1_S11_1": "S11"}
        self.selected = ""
        self.segments: list[dict[str, float]] = []
        self.cal_sets = {"SOLT_110G"}
        self.cal_set = ""
        self.cal_day = 1
        assert station.recipe.sweep
        self.cal_grid = station.recipe.sweep.frequency
        """The cal sets were made for the recipe."""
        self.data: Array | None = None
        self.average: Array | None = None
        self.polls_left: int | None = None
        self.opc_armed = False
        self.sweep_channel = 1

    def powers(self) -> list[float]:
        raise NotImplementedError

    def execute_one(self, text: str) -> Reply:
        if not text.startswith(("SENS:FREQ", "SENS:SWE:TYPE", "SENS:SEGM")) or "?" in text:
            return super().execute_one(text)
        spacing = self.setting("spacing")
        reply = super().execute_one(text)
        if self.setting("spacing") != spacing or not self.calibrated_span():
            self.put("correction", 0)
        return reply

    def grid(self) -> Array:
        if self.setting("spacing") == "SEGM":
            active = [s for s in self.segments if s["on"]]
            pieces = [np.linspace(s["STAR"], s["STOP"], int(s["POIN"])) for s in active]
            return np.concatenate(pieces or [self.cal_grid[:1]])
        space = np.geomspace if self.setting("spacing") == "LOG" else np.linspace
        stop = min(self.setting("stop"), self.station.settings.max_frequency)
        return np.asarray(space(self.setting("start"), stop, self.setting("points")))

    def calibrated_span(self) -> bool:
        grid = self.grid()
        return bool(self.cal_grid[0] - 1 <= grid[0] and grid[-1] <= self.cal_grid[-1] + 1)

    def interpolates(self) -> bool:
        grid = self.grid()
        return grid.shape != self.cal_grid.shape or not np.allclose(grid, self.cal_grid)

    def activate(self, name: str) -> None:
        if name not in self.cal_sets:
            raise RefusedError(163, "Requested Cal Set was not found")
        self.cal_set = name
        self.put("correction", int(self.calibrated_span()))

    def start(self) -> None:
        self.sweep_channel = self.channel
        # With any other source, the trigger never comes.
        self.polls_left = 1 if self.setting("trigger", 1) == "IMM" else -1

    def finish(self) -> None:
        self.channel, self.polls_left = self.sweep_channel, None
        grid, station, sweeps = self.grid(), self.station, self.setting("sweeps")
        s = station.s(grid) if self.setting("rf", 1) else np.zeros((len(grid), 2, 2), complex)
        averaged = self.setting("averages") if self.setting("averaging") else 1
        bandwidth, count = self.setting("bandwidth"), min(sweeps, averaged)
        noise = [trace_noise(station.settings, power, bandwidth, count) for power in self.powers()]
        s = s + noise * (station.rng.standard_normal((*s.shape, 2)) @ [1, 1j])
        if not self.setting("correction"):
            s = uncorrected(s, grid)
        if self.average is not None and self.average.shape == s.shape:
            s = s + (self.average - s) * (1 - 1 / averaged) ** sweeps
        self.data = self.average = s

    def block(self, values: Array) -> Reply:
        form = self.setting("data_format", 1)
        if form == "ASC,0":
            return ",".join(f"{value:+.11E}" for value in values)
        order = "<" if self.setting("byte_order", 1) == "SWAP" else ">"
        data = values.astype(order + ("f8" if form == "REAL,64" else "f4")).tobytes()
        return f"#{len(str(len(data)))}{len(data)}".encode() + data

    def trace(self) -> Reply:
        if not self.selected:
            raise RefusedError(103, "CALC measurement selection set to none")
        row, column = (int(digit) - 1 for digit in self.traces[self.selected][1:])
        if self.data is None:
            return self.block(np.full(2 * len(self.grid()), 9.91e37))
        return self.block(self.data[:, row, column].copy().view(float))

    def define(self, name: str, parameter: str) -> None:
        if name in self.traces:
            raise RefusedError(110, "Duplicate measurement name")
        self.traces[name] = parameter

    def catalog(self) -> str:
        return ",".join(f"{name},{parameter}" for name, parameter in self.traces.items())

    @command(r"\*OPC")
    def arm(self) -> None:
        self.opc_armed = True

    @command(r"\*ESR\?")
    def event_status(self) -> Reply:
        if self.polls_left == 0:
            self.finish()
        if self.polls_left is not None:
            self.polls_left -= 1
            return "+0"
        done, self.opc_armed = self.opc_armed, False
        return f"{done:+d}"

    @command(rf"CALC:PAR:SEL {_NAME}")
    def select(self, name: str) -> None:
        if name not in self.traces:
            raise RefusedError(104, "Requested trace not found")
        self.selected = name

    @command(r"SENS:BWID (.+)")
    def round_bandwidth(self, value: str) -> None:
        self.put("bandwidth", next((b for b in _BANDWIDTHS if b >= float(value)), 15e6))

    @command(r"SENS:CORR:STAT 1")
    def correct(self) -> None:
        self.activate(self.cal_set)

    @command(r"SENS:AVER:CLE")
    def restart_average(self) -> None:
        self.average = None

    @command(r"SENS(?::SWE:TIME|:SEGM:SWE:TIME:SUM)\?")
    def sweep_time(self) -> Reply:
        return f"{len(self.grid()) * 1.2 / self.setting('bandwidth'):+.11E}"

    @command(r"SENS:SEGM:DEL:ALL")
    def delete_segments(self) -> None:
        self.segments.clear()
        self.put("spacing", "LIN")

    @command(r"SENS:SEGM:ADD")
    def add_segment(self) -> None:
        self.segments.append({"STAR": 1e7, "STOP": 1e7, "POIN": 21, "on": 0})

    @command(r"SENS:SEGM(?::FREQ:(STAR|STOP)|:SWE:(POIN))? (.+)")
    def set_segment(self, end: str | None, points: str | None, value: str) -> None:
        if self.index > len(self.segments):
            raise RefusedError(-114, "Header suffix out of range")
        self.segments[self.index - 1][end or points or "on"] = float(value)


class Pna(Analyzer):
    description = "keysight-pna"

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.port_powers = [-5.0, -5.0]

    def powers(self) -> list[float]:
        return self.port_powers

    @command(r"SYST:CAP:FREQ:MAX\?")
    def top_frequency(self) -> Reply:
        return f"{self.station.settings.max_frequency:+.11E}"

    @command(r"SOUR:POW(?:\?| (.+))")
    def power(self, value: str | None) -> Reply:
        if value is None:
            return f"{self.port_powers[self.index - 1]:+.11E}"
        for port in (0, 1) if self.setting("coupled") else (self.index - 1,):
            self.port_powers[port] = min(10.0, max(-80.0, float(value)))
        return None

    @command(r"CALC:PAR:CAT:EXT\?(?: DEF)?")
    def list_traces(self) -> Reply:
        return f'"{self.catalog() or "NO CATALOG"}"'

    @command(rf"CALC:PAR:DEF:EXT {_NAME},'(S[12][12])'")
    def define_trace(self, name: str, parameter: str) -> None:
        self.define(name, parameter)

    @command(r"SENS:SWE:MODE(?:\?| (HOLD|GRO|SING))")
    def mode(self, mode: str | None) -> Reply:
        if mode is None:
            return "HOLD" if self.polls_left is None else "GRO"
        self.polls_left = None
        if mode != "HOLD":
            self.start()
        return None

    @command(r"CALC:DATA\? SDATA")
    def read_trace(self) -> Reply:
        return self.trace()

    @command(r"SENS:X\?")
    def stimulus(self) -> Reply:
        return self.block(self.grid())

    @command(r"CSET:CAT\?")
    def list_cal_sets(self) -> Reply:
        return f'"{",".join(sorted(self.cal_sets))}"'

    @command(rf"CSET:(DATE|TIME)\? {_NAME}")
    def cal_time(self, part: str, _name: str) -> Reply:
        return f"+2026,+1,+{self.cal_day}" if part == "DATE" else "+8,+30,+0"

    @command(rf"SENS:CORR:CSET:ACT {_NAME},0")
    def activate_cal_set(self, name: str) -> None:
        self.activate(name)

    @command(r"SENS:CORR:CSET:ACT\? NAME")
    def active_cal_set(self) -> Reply:
        return f'"{self.cal_set or "No Calset Selected"}"'

    @command(r"CALC:CORR:IND\?")
    def correction_indicator(self) -> Reply:
        if not self.setting("correction"):
            return "NONE"
        return "INT" if self.interpolates() else "MAST"


class Zna(Analyzer):
    description = "rohde-schwarz"

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.offsets = [0.0, 0.0]

    def powers(self) -> list[float]:
        return [self.setting("power") + offset for offset in self.offsets]

    @command(r"SYST:FREQ\? MAX")
    def top_frequency(self) -> Reply:
        return f"{self.station.settings.max_frequency:.0f}"

    @command(r"SOUR:POW:OFFS(?:\?| (.+),CPAD)")
    def offset(self, value: str | None) -> Reply:
        if value is None:
            return f"{self.offsets[self.index - 1]:g},CPAD"
        self.offsets[self.index - 1] = float(value)
        return None

    @command(r"CALC:PAR:CAT\?")
    def list_traces(self) -> Reply:
        return f"'{self.catalog().upper()}'"

    @command(rf"CALC:PAR:SDEF {_NAME},'(S[12][12])'")
    def define_trace(self, name: str, parameter: str) -> None:
        self.define(name, parameter)

    @command(r"INIT:IMM")
    def initiate(self) -> None:
        if self.setting("continuous"):
            raise RefusedError(-213, "Init ignored")
        self.start()

    @command(r"CALC:DATA(\? SDAT|:STIM\?)")
    def read_data(self, which: str) -> Reply:
        return self.trace() if "SDAT" in which else self.block(self.grid())

    @command(r"MMEM:LOAD:CORR (\d+),'(.+)\.cal'")
    def load_calibration(self, channel: str, name: str) -> None:
        self.channel = int(channel)
        self.activate(name)

    @command(r"SENS:CORR:SST\?")
    def correction_state(self) -> Reply:
        if not self.setting("correction"):
            return "'Cal Off'"
        return "'Cai'" if self.interpolates() else "'Cal'"

    @command(r"SENS:CORR:DATE\?")
    def cal_time(self) -> Reply:
        return f"'01/{self.cal_day:02d}/26,08:30:00'"
