"""Keithley 2400 SourceMeter."""

from rgmeas.drivers.link import flag, number, pair
from rgmeas.drivers.roles import Reading, Supply


class Keithley2400(Supply):
    models = r"MODEL 240\d"

    def ratings(self) -> tuple[float, float, float]:
        return -210, 210, 1.05

    def level(self) -> float | None:
        if not self.link.query(":OUTP?", flag):
            return None
        self.confirm(":SOUR:FUNC?", "VOLT")
        return self.link.query(":SOUR:VOLT:LEV?", number)

    def set_level(self, volts: float) -> None:
        self.link.write(f":SOUR:VOLT:LEV {volts:.9g}")

    def switch_on(self, compliance: float) -> None:
        # Left on, auto-ohms would source a current, and a count would repeat each reading.
        self.link.write(":SENS:RES:MODE MAN", ":TRIG:COUN 1", ":ARM:COUN 1")
        self.set(":SOUR:FUNC", "VOLT")
        self.set(":SOUR:VOLT:MODE", "FIX")
        self.set(":SOUR:VOLT:RANG:AUTO", 1)
        # Auto-off would drop the output after every reading.
        self.set(":SOUR:CLE:AUTO", 0)
        # Without both functions, the voltage that comes back is the set one.
        self.set(":SENS:FUNC:CONC", 1)
        self.link.write(':SENS:FUNC "VOLT","CURR"', ":FORM:DATA ASC", ":FORM:ELEM VOLT,CURR")
        # A fixed range below the limit would clamp first.
        self.set(":SENS:CURR:RANG:AUTO", 1)
        self.set(":SENS:CURR:PROT", compliance)
        self.set(":SOUR:VOLT:LEV", 0)
        self.set(":OUTP", 1)

    def switch_off(self) -> None:
        self.link.write(":OUTP 0")

    def isolate(self) -> None:
        self.set(":OUTP:SMOD", "HIMP")
        self.set(":OUTP", 0)

    def read(self) -> Reading:
        voltage, current = self.link.query(":READ?", pair)
        return Reading(voltage, current, self.link.query(":SENS:CURR:PROT:TRIP?", flag))
