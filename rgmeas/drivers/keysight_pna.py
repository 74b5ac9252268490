"""Keysight PNA, also with mm-wave heads. Uses the older commands, which A and B models take."""

from rgmeas.drivers.link import number
from rgmeas.drivers.roles import Calibration
from rgmeas.drivers.scpi_analyzer import ScpiAnalyzer
from rgmeas.recipe.stimulus import SweepSettings

_WARNINGS = {
    "MAST": "",
    "INT": "the calibration is interpolated: it was made at other frequencies",
    "DELT": "the analyzer reports its correction as DELT, not as exact",
}


def _unquoted(reply: str) -> str:
    return reply.strip('"')


def _fields(reply: str) -> list[str]:
    return [field.strip('+" ').zfill(2) for field in reply.split(",")]


class KeysightPna(ScpiAnalyzer):
    models = r",\s*(N52\d\d|E836\d)"
    catalog_query = "CALC{c}:PAR:CAT:EXT? DEF"
    define_command = "CALC{c}:PAR:DEF:EXT"
    grid_query = "SENS{c}:X?"
    data_query = "CALC{c}:DATA? SDATA"
    start_command = "SENS{c}:SWE:MODE GRO"

    def objections(self, sweep: SweepSettings) -> list[str]:
        ask, entry = self.link.query, self.entry
        span = [ask(f"SYST:CAP:FREQ:{end}?", number) for end in ("MIN", "MAX")]
        found = self.span_objections(sweep, *span)
        if len(sweep.frequency) > (most := ask("SYST:CAP:POIN:MAX?", number)):
            found.append(f"the analyzer takes at most {most:.0f} points")
        for port, power in enumerate(sweep.powers, 1):
            low, high = (ask(f"SOUR{self.channel}:POW{port}? {e}", number) for e in ("MIN", "MAX"))
            if not low <= power <= high:
                found.append(f"port {port} gives {low:g} to {high:g} dBm, not {power:g} dBm")
        if entry.mmwave and (active := ask("SYST:CONF:MWAV:CONF:ACT?", _unquoted)) != entry.mmwave:
            found.append(f"the active mm-wave configuration is {active!r}, not {entry.mmwave!r}")
        if entry.cal_set and entry.cal_set not in (names := ask("CSET:CAT?", _unquoted)).split(","):
            found.append(f"there is no cal set {entry.cal_set!r}; the analyzer has: {names}")
        return found

    def hold(self, averages: int) -> None:
        self.set(f"{self.sense}:SWE:MODE", "HOLD")
        self.set("TRIG:SOUR", "IMM")
        self.link.write(f"{self.sense}:AVER:MODE SWEEP", "SYST:ERR:REP:SUNL ON")
        self.set(f"{self.sense}:SWE:GRO:COUN", averages)

    def set_power(self, powers: tuple[float, float]) -> None:
        self.set(f"SOUR{self.channel}:POW:COUP", int(powers[0] == powers[1]))
        for port, power in enumerate(powers, 1):
            self.set(f"SOUR{self.channel}:POW{port}", power)

    def set_stimulus_and_cal_set(self, sweep: SweepSettings) -> None:
        self.set_stimulus(sweep)
        if self.entry.cal_set:
            self.link.write(f'{self.sense}:CORR:CSET:ACT "{self.entry.cal_set}",0')
            self.confirm(f"{self.sense}:CORR:CSET:ACT? NAME", f'"{self.entry.cal_set}"')

    def calibration(self) -> Calibration:
        if not self.corrects():
            return Calibration("")
        self.select("S21")
        state = self.link.query(f"{self.calc}:CORR:IND?", str)
        if state not in _WARNINGS:
            return Calibration("")
        name = self.link.query(f"{self.sense}:CORR:CSET:ACT? NAME", _unquoted)
        # A new calibration may be saved under the old name.
        date, time = (self.link.query(f'CSET:{p}? "{name}"', _fields) for p in ("DATE", "TIME"))
        return Calibration(f"{name} of {'-'.join(date)} {':'.join(time)}", _WARNINGS[state])
