"""Keithley 2600 series, which speak Lua and answer only to `print`."""

from rgmeas.drivers.link import Link, flag, number
from rgmeas.drivers.roles import Reading, Supply
from rgmeas.recipe.bench import SupplyEntry

_HIGH_Z = 2


class Keithley2600(Supply):
    models = r"Model 26\d\d"
    channels = 2

    def __init__(self, link: Link, entry: SupplyEntry) -> None:
        super().__init__(link, entry)
        # Prompts would arrive as replies to our queries.
        link.greet = lambda: link.write("localnode.prompts=0", "localnode.showerrors=0")

    @property
    def _smu(self) -> str:
        return "smua" if self.channel == 1 else "smub"

    def _assign(self, name: str, value: float) -> None:
        self.link.write(f"{self._smu}.source.{name}={value:.9g}")
        self.confirm(f"print({self._smu}.source.{name})", value)

    def next_error(self) -> str:
        def text(reply: str) -> str:
            return " ".join(reply.split("\t")[:2]) if number(reply.split("\t")[0]) else ""

        return self.link.query("print(errorqueue.next())", text)

    def ratings(self) -> tuple[float, float, float]:
        return (-40, 40, 3) if "model 260" in self.identify().lower() else (-200, 200, 1.5)

    def level(self) -> float | None:
        if not self.link.query(f"print({self._smu}.source.output)", flag):
            return None
        self.confirm(f"print({self._smu}.source.func)", 1)
        return self.link.query(f"print({self._smu}.source.levelv)", number)

    def set_level(self, volts: float) -> None:
        self.link.write(f"{self._smu}.source.levelv={volts:.9g}")

    def switch_on(self, compliance: float) -> None:
        self.link.write("format.asciiprecision=10")
        self._assign("func", 1)
        self._assign("autorangev", 1)
        self._assign("limiti", compliance)
        self._assign("levelv", 0)
        self._assign("output", 1)

    def switch_off(self) -> None:
        self.link.write(f"{self._smu}.source.output=0")

    def isolate(self) -> None:
        self.link.write(f"{self._smu}.source.offmode={self._smu}.OUTPUT_HIGH_Z")
        self.confirm(f"print({self._smu}.source.offmode)", _HIGH_Z)
        self._assign("output", 0)

    def read(self) -> Reading:
        voltage, current = (
            self.link.query(f"print({self._smu}.measure.{kind}())", number) for kind in "vi"
        )
        condition = f"print(status.measurement.instrument.{self._smu}.condition)"
        return Reading(voltage, current, bool(int(self.link.query(condition, number)) & 2))
