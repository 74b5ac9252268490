"""Keysight E36312A: a plain supply, positive only, with no output relay."""

from rgmeas.drivers.link import flag, number
from rgmeas.drivers.roles import Reading, Supply


class KeysightE36312A(Supply):
    models = r",\s*E36312"
    channels = 3
    can_isolate = False
    resolution = 2e-3

    def _apply(self, header: str, value: float) -> None:
        self.link.write(f"{header} {value:.9g},(@{self.channel})")
        self.confirm(f"{header}? (@{self.channel})", value)

    def ratings(self) -> tuple[float, float, float]:
        return (0, 6, 5) if self.channel == 1 else (0, 25, 1)

    def level(self) -> float | None:
        if not self.link.query(f"OUTP? (@{self.channel})", flag):
            return None
        return self.link.query(f"VOLT? (@{self.channel})", number)

    def set_level(self, volts: float) -> None:
        self.link.write(f"VOLT {volts:.9g},(@{self.channel})")

    def switch_on(self, compliance: float) -> None:
        self._apply("CURR", compliance)
        self._apply("VOLT", 0)
        self._apply("OUTP", 1)

    def switch_off(self) -> None:
        self.link.write(f"OUTP 0,(@{self.channel})")

    def read(self) -> Reading:
        voltage, current = (
            self.link.query(f"MEAS:{kind}? (@{self.channel})", number) for kind in ("VOLT", "CURR")
        )
        mode = self.link.query(f"STAT:QUES:INST:ISUM{self.channel}:COND?", int)
        if mode not in (1, 2):
            raise self.fault(f"output {self.channel} does not regulate (status {mode})")
        return Reading(voltage, current, mode == 1)
