"""How far the gate impedance z moves, to first order, when something around the device does.

`pad` is the admittance that the open shows at one port. The feed lines' own impedance is neglected.
"""

from dataclasses import dataclass

import numpy as np

from rgmeas.twoport import Z0, Array


@dataclass(frozen=True)
class Surroundings:
    structure: str
    omega: Array
    pad: Array
    has_open: bool
    has_short: bool

    @property
    def pads_on_gate(self) -> int:
        return 2 if self.structure == "capacitor" else 1

    def trace_noise(self, z: Array) -> Array:
        """Per unit of white noise on S."""
        load = z * self.pad
        power = np.abs(z + Z0 * (1 + load)) ** 2
        if self.structure == "capacitor":
            power += np.abs(z + Z0 * load) ** 2
        scaled: Array = power / (2 * Z0)
        return scaled

    def contacts(self, z: Array, coupling: Array) -> tuple[Array, Array]:
        """Per ohm under each of the DUT's probes. `coupling` is z^2 Y12 Y21."""
        load = z * self.pad
        if self.structure == "capacitor":
            return load * (1 + load), load * (1 + load)
        return (1 + load) ** 2, coupling

    def pad_capacitance(self, z: Array) -> Array:
        """Per farad on each pad that the gate touches, their effects added in quadrature."""
        shift: Array = -1j * self.omega * z**2 * np.sqrt(self.pads_on_gate)
        return shift

    def frame(self, z: Array) -> tuple[Array, Array]:
        """Per ohm and per henry on the side of the pad's capacitance where the method has none."""
        return 2 * z * self.pad, 2j * self.omega * z * self.pad
