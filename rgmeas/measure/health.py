"""Whether a landing is sound, judged while the probes are still down."""

from typing import NamedTuple

import numpy as np

from rgmeas.drivers.roles import Reading
from rgmeas.recipe.model import Recipe
from rgmeas.twoport import Z0, Array
from rgmeas.units import show

# A calibrated probe in the air reads as a few femtofarad, often negative.
_LEAST_IN_AIR = -12e-15


class Trouble(NamedTuple):
    kind: str
    message: str


def dc_trouble(recipe: Recipe, readings: dict[str, Reading]) -> Trouble | None:
    assert recipe.limits
    for role, reading in readings.items():
        if reading.compliance:
            return Trouble("compliance", f"{role} in compliance at {show(reading.current, 'A')}")
    most = recipe.checks.max_gate_current or recipe.limits.gate.compliance / 2
    if "gate" in readings and abs(current := readings["gate"].current) > most:
        return Trouble("gate_leak", f"the gate leaks {show(current, 'A')}, over {show(most, 'A')}")
    return None


def contact_trouble(recipe: Recipe, frequency: Array, s: Array) -> Trouble | None:
    """A probe that does not see the pad's capacitance is not on the pad."""
    least = recipe.checks.min_capacitance
    for port in (0, 1) if least else ():
        reflection = s[:, port, port]
        with np.errstate(all="ignore"):
            load = (1 - reflection) / (1 + reflection) / Z0 / (2 * np.pi * frequency)
        in_air = (np.abs(load.real) < least) & (load.imag > _LEAST_IN_AIR) & (load.imag < least)
        if in_air.mean() > 0.5:
            return Trouble("bad_contact", f"the probe of port {port + 1} sees no pad")
    return None
