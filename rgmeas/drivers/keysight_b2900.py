"""Keysight B2900 source-measure units."""

from rgmeas.drivers.link import flag, joined, number, pair
from rgmeas.drivers.roles import Reading, Supply


class KeysightB2900(Supply):
    models = r",\s*B29\d\d"
    channels = 2

    def ratings(self) -> tuple[float, float, float]:
        return -210, 210, 3.03

    def level(self) -> float | None:
        source = f":SOUR{self.channel}"
        query = f":OUTP{self.channel}?;{source}:FUNC:MODE?;{source}:VOLT?"
        on, function, volts = self.link.query(query, joined(flag, str, number))
        if on and function != "VOLT":
            raise self.fault(f"channel {self.channel} is on as a current source")
        return float(volts) if on else None

    def set_level(self, volts: float) -> None:
        self.link.write(f":SOUR{self.channel}:VOLT {volts:.9g}")

    def switch_on(self, compliance: float) -> None:
        source, output = f":SOUR{self.channel}", f":OUTP{self.channel}"
        self.set(f"{source}:FUNC:MODE", "VOLT")
        self.set(f"{source}:VOLT:MODE", "FIX")
        self.set(f"{source}:VOLT:RANG:AUTO", 1)
        self.set(f":SENS{self.channel}:CURR:PROT", compliance)
        self.set(f"{source}:VOLT", 0)
        # Otherwise a measurement switches the output on by itself.
        self.set(f"{output}:ON:AUTO", 0)
        self.set(f":SENS{self.channel}:CURR:RANG:AUTO", 1)
        self.link.write(f':SENS{self.channel}:FUNC "VOLT","CURR"')
        self.link.write(":FORM:DATA ASC", ":FORM:ELEM:SENS VOLT,CURR")
        self.set(output, 1)

    def switch_off(self) -> None:
        self.link.write(f":OUTP{self.channel} 0")

    def isolate(self) -> None:
        self.set(f":OUTP{self.channel}:OFF:MODE", "HIZ")
        self.set(f":OUTP{self.channel}", 0)

    def read(self) -> Reading:
        query = f":MEAS? (@{self.channel});:SENS{self.channel}:CURR:PROT:TRIP?"
        (voltage, current), tripped = self.link.query(query, joined(pair, flag))
        return Reading(voltage, current, tripped)
