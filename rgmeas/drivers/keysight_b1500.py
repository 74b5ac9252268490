"""Keysight B1500A and E5270B, in the FLEX language. A channel is a slot."""

import math

from rgmeas.drivers.link import Link, number
from rgmeas.drivers.roles import Reading, Supply
from rgmeas.recipe.bench import SupplyEntry

_HIGH_POWER_UNITS = ("B1510", "E5280", "E5290")
_OTHER_SOURCE_UNITS = ("B1511", "B1514", "B1517", "E5281", "E5287", "E5291")


class KeysightB1500(Supply):
    models = r",\s*(B1500|E52[67]\d)"
    channels = 10
    resolution = 1e-3

    def __init__(self, link: Link, entry: SupplyEntry) -> None:
        super().__init__(link, entry)
        link.write_termination = "\r\n"

    def next_error(self) -> str:
        def codes(reply: str) -> str:
            found = [code for code in reply.split(",") if int(code)]
            return f"error {', '.join(found)}" if found else ""

        return self.link.query("ERR?", codes)

    def ratings(self) -> tuple[float, float, float]:
        slots = self.link.query("UNT?", lambda reply: reply.split(";"))
        unit = "".join(slots[self.channel - 1 : self.channel])
        if unit.startswith(_HIGH_POWER_UNITS):
            return -200, 200, 1
        return (-100, 100, 0.1) if unit.startswith(_OTHER_SOURCE_UNITS) else (0, 0, 0)

    def _state(self) -> list[float]:
        """The voltage and the compliance, or nothing if the output is off."""

        def settings(reply: str) -> list[float]:
            if reply.startswith("CL"):
                return []
            if not reply.startswith("DV"):
                raise ValueError("not a voltage source")
            fields = reply.split(";")[0].split(",")
            return [number(fields[2]), abs(number(fields[3]))]

        return self.link.query(f"*LRN? {self.channel}", settings)

    def level(self) -> float | None:
        state = self._state()
        return state[0] if state else None

    def set_level(self, volts: float) -> None:
        self.link.write(f"DV {self.channel},0,{volts:.9g}")

    def switch_on(self, compliance: float) -> None:
        # The limit can only be set once the output is on, which it comes at 0 V and 100 uA.
        self.link.write("FMT 1", f"CN {self.channel}", f"DV {self.channel},0,0,{compliance:.9g}")
        state = self._state()
        if not state or not math.isclose(state[1], compliance, rel_tol=1e-3):
            raise self.fault(" ".join([f"did not take the limit {compliance:g} A", *self.errors()]))

    def switch_off(self) -> None:
        self.link.write(f"CL {self.channel}")

    def isolate(self) -> None:
        self.switch_off()
        if self._state():
            raise self.fault(f"channel {self.channel} is still on")

    def read(self) -> Reading:
        def spot(reply: str) -> tuple[bool, float]:
            return {"N": False, "T": False, "C": True}[reply[0]], number(reply[3:])

        (_, voltage), (limited, current) = (
            self.link.query(f"T{kind} {self.channel},0", spot) for kind in "VI"
        )
        return Reading(voltage, current, limited)
