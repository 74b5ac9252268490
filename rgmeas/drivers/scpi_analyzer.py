"""What the SCPI network analyzers have in common."""

import time
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from rgmeas.drivers.link import Link, flag, number
from rgmeas.drivers.roles import Analyzer, Wait
from rgmeas.recipe.bench import AnalyzerEntry
from rgmeas.recipe.stimulus import SweepSettings
from rgmeas.sweep import describe_grid
from rgmeas.twoport import Array
from rgmeas.units import show

# Read by name, as the order of a whole-matrix transfer differs between makers.
PARAMETERS = ("S11", "S12", "S21", "S22")


class ScpiAnalyzer(Analyzer):
    """Uses one channel, adds four traces of its own to it and leaves the user's alone."""

    catalog_query: ClassVar[str]
    define_command: ClassVar[str]
    grid_query: ClassVar[str]
    data_query: ClassVar[str]
    start_command: ClassVar[str]

    def __init__(self, link: Link, entry: AnalyzerEntry) -> None:
        super().__init__(link, entry)
        self.channel = entry.channel
        self.sense, self.calc = f"SENS{entry.channel}", f"CALC{entry.channel}"
        # In capitals, as some analyzers list them so whatever they were given.
        self.traces = {name: f"RGMEAS{entry.channel}_{name}" for name in PARAMETERS}
        self._points, self._averages, self._deadline = 0, 1, 0.0

    @abstractmethod
    def hold(self, averages: int) -> None:
        """Stop sweeping, and make one start run that many sweeps."""

    @abstractmethod
    def set_power(self, powers: tuple[float, float]) -> None: ...

    @abstractmethod
    def set_stimulus_and_cal_set(self, sweep: SweepSettings) -> None:
        """Calls set_stimulus, before or after activating the cal set as the maker needs."""

    def span_objections(self, sweep: SweepSettings, low: float, high: float) -> list[str]:
        if low <= sweep.frequency[0] and sweep.frequency[-1] <= high:
            return []
        covers = f"{show(low, 'Hz')} to {show(high, 'Hz')}"
        return [f"the sweep has {describe_grid(sweep.frequency)}; the analyzer covers {covers}"]

    def configure(self, sweep: SweepSettings, *, raw: bool) -> Array:
        self.errors()
        self.set_rf(False)
        self._define_traces()
        self.hold(sweep.averages)
        self.set_stimulus_and_cal_set(sweep)
        if raw:
            self.set(f"{self.sense}:CORR:STAT", 0)
        self.link.write("FORM:DATA REAL,64")
        self.set("FORM:BORD", "SWAP")
        if self.link.query("FORM:DATA?", str).replace("+", "") != "REAL,64":
            raise self.fault("does not send 64-bit data")
        self._points, self._averages = len(sweep.frequency), sweep.averages
        self.select("S11")
        grid = self.link.query_doubles(self.grid_query.format(c=self.channel), self._points)
        if not np.allclose(grid, sweep.frequency, rtol=1e-6, atol=1):
            raise self.fault(f"sweeps {describe_grid(grid)}, not {describe_grid(sweep.frequency)}")
        one_way = self.sweep_time(sweep)
        # Both directions, and three times over for band switching and retrace.
        self._deadline = 6 * one_way * sweep.averages + 3 * self.link.timeout
        self.check_errors()
        return grid

    def sweep_time(self, sweep: SweepSettings) -> float:
        return self.link.query(f"{self.sense}:SWE:TIME?", number)

    def _catalog(self) -> dict[str, str]:
        def pairs(reply: str) -> dict[str, str]:
            words = reply.strip("\"'").split(",")
            return dict(zip(words[::2], words[1::2], strict=False))

        return self.link.query(self.catalog_query.format(c=self.channel), pairs)

    def _define_traces(self) -> None:
        present = self._catalog()
        for parameter, name in self.traces.items():
            if name not in present:
                define = self.define_command.format(c=self.channel)
                self.link.write(f"{define} '{name}','{parameter}'")
        present = self._catalog()
        for parameter, name in self.traces.items():
            if present.get(name, "").upper() != parameter:
                raise self.fault(f"its trace {name} is not {parameter}; delete that trace")

    def select(self, parameter: str) -> None:
        self.link.write(self._selecting(parameter))

    def _selecting(self, parameter: str) -> str:
        return f"{self.calc}:PAR:SEL '{self.traces[parameter]}'"

    def set_stimulus(self, sweep: SweepSettings) -> None:
        sense = self.sense
        if sweep.segments:
            self._set_segments(sweep)
        else:
            self.set(f"{sense}:SWE:TYPE", "LOG" if sweep.spacing == "log" else "LIN")
            self.set(f"{sense}:SWE:POIN", len(sweep.frequency))
            self.set(f"{sense}:FREQ:STAR", sweep.frequency[0])
            self.set(f"{sense}:FREQ:STOP", sweep.frequency[-1])
        self.link.write(f"{sense}:BWID {sweep.if_bandwidth:.12g}")
        bandwidth = self.link.query(f"{sense}:BWID?", number)
        # The analyzer rounds up to a bandwidth that it has.
        if not 0.99 <= bandwidth / sweep.if_bandwidth <= 2.5:
            raise self.fault(f"its IF bandwidth is {show(bandwidth, 'Hz')}, far from the recipe's")
        self.set_power(sweep.powers)
        self.set(f"{sense}:AVER:COUN", sweep.averages)
        self.set(f"{sense}:AVER", int(sweep.averages > 1))

    def _set_segments(self, sweep: SweepSettings) -> None:
        self.link.write(f"{self.sense}:SEGM:DEL:ALL")
        for index, segment in enumerate(sweep.segments, 1):
            at = f"{self.sense}:SEGM{index}"
            self.link.write(
                f"{at}:ADD",
                f"{at}:FREQ:STOP {segment.stop:.12g}",
                f"{at}:FREQ:STAR {segment.start:.12g}",
                f"{at}:SWE:POIN {segment.points}",
                f"{at} ON",
            )
        self.set(f"{self.sense}:SEGM:BWID:CONT", 0)
        self.set(f"{self.sense}:SEGM:POW:CONT", 0)
        self.set(f"{self.sense}:SWE:TYPE", "SEGM")

    def corrects(self) -> bool:
        return self.link.query(f"{self.sense}:CORR:STAT?", flag)

    def measure(self, wait: Wait) -> Array:
        self.link.query("*ESR?", int)
        if self._averages > 1:
            self.link.write(f"{self.sense}:AVER:CLE")
        self.link.write(self.start_command.format(c=self.channel) + ";*OPC")
        # Polled, so that the wait has a deadline and can be interrupted.
        started = time.monotonic()
        while not self.link.query("*ESR?", int) & 1:
            waited = time.monotonic() - started
            if waited > self._deadline:
                raise self.fault(f"the sweep did not end within {self._deadline:.3g} s")
            wait(min(waited / 20, 0.005))
        traces = []
        for parameter in PARAMETERS:
            query = f"{self._selecting(parameter)};:{self.data_query.format(c=self.channel)}"
            pairs = self.link.query_doubles(query, 2 * self._points)
            traces.append(pairs[::2] + 1j * pairs[1::2])
        self.check_errors()
        return np.stack(traces, -1).reshape(-1, 2, 2)

    def set_rf(self, on: bool) -> None:
        self.set("OUTP", int(on))
