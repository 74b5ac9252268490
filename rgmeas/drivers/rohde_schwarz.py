"""Rohde & Schwarz ZNA, ZNB and ZVA."""

from rgmeas.drivers.link import number
from rgmeas.drivers.roles import Calibration
from rgmeas.drivers.scpi_analyzer import ScpiAnalyzer
from rgmeas.recipe.stimulus import SweepSettings


class RohdeSchwarz(ScpiAnalyzer):
    models = r"Rohde.*,\s*(ZN|ZV)"
    catalog_query = "CALC{c}:PAR:CAT?"
    define_command = "CALC{c}:PAR:SDEF"
    grid_query = "CALC{c}:DATA:STIM?"
    data_query = "CALC{c}:DATA? SDAT"
    start_command = "INIT{c}:IMM"

    def objections(self, sweep: SweepSettings) -> list[str]:
        span = [self.link.query(f"SYST:FREQ? {end}", number) for end in ("MIN", "MAX")]
        found = self.span_objections(sweep, *span)
        return found + ["`mmwave` is for the PNA only"] * bool(self.entry.mmwave)

    def hold(self, averages: int) -> None:
        self.set(f"INIT{self.channel}:CONT", 0)
        self.set(f"TRIG{self.channel}:SOUR", "IMM")
        self.set(f"{self.sense}:SWE:COUN", averages)

    def set_power(self, powers: tuple[float, float]) -> None:
        for port, power in enumerate(powers, 1):
            header, offset = f"SOUR{self.channel}:POW{port}:OFFS", power - max(powers)
            self.link.write(f"{header} {offset:g},CPAD")
            value, mode = self.link.query(f"{header}?", _offset)
            if abs(value - offset) > 0.01 or mode != "CPAD":
                raise self.fault(f"the power offset of port {port} is {value:g} dB, {mode}")
        self.set(f"SOUR{self.channel}:POW", max(powers))

    def set_stimulus_and_cal_set(self, sweep: SweepSettings) -> None:
        if name := self.entry.cal_set:
            file = name if name.lower().endswith(".cal") else f"{name}.cal"
            self.link.write(f"MMEM:LOAD:CORR {self.channel},'{file}'")
            self.check_errors()
        self.set_stimulus(sweep)
        if self.entry.cal_set:
            self.link.write(f"{self.sense}:CORR:STAT 1")

    def sweep_time(self, sweep: SweepSettings) -> float:
        if sweep.segments:
            return self.link.query(f"{self.sense}:SEGM:SWE:TIME:SUM?", number)
        return super().sweep_time(sweep)

    def calibration(self) -> Calibration:
        if not self.corrects():
            return Calibration("")
        # The state is the active trace's, and a one-port calibration leaves S21 uncorrected.
        self.select("S21")
        state = self.link.query(f"{self.sense}:CORR:SST?", str).strip("'")
        if "off" in state.lower() or not state:
            return Calibration("")
        date = self.link.query(f"{self.sense}:CORR:DATE?", str).strip("'")
        exact = state.lower() == "cal"
        warning = "" if exact else f"the analyzer calls its calibration {state!r}"
        return Calibration(f"{self.entry.cal_set or 'calibration'} of {date}", warning)


def _offset(reply: str) -> tuple[float, str]:
    value, _, mode = reply.partition(",")
    return number(value), mode.strip() or "CPAD"
