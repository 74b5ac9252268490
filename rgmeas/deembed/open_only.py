"""Open de-embedding. Assumes only shunt admittances between the probes and the device."""

import numpy as np

from rgmeas.deembed.fixture import Fixture
from rgmeas.twoport import Array, matrix, s_to_y


def runs_through(open_s: Array) -> bool:
    """Whether an open's line joins its two pads, as a capacitor-like open may be drawn."""
    lowest = open_s[: max(1, len(open_s) // 4)]
    return bool(np.abs(lowest[:, 1, 0]).mean() > np.abs(lowest[:, 0, 0]).mean())


def open_admittance(open_s: Array) -> Array:
    """The open's Y; of one whose line runs through, the shunt arms alone."""
    y = s_to_y(open_s)
    if runs_through(open_s):
        return matrix(y[..., 0, 0] + y[..., 0, 1], 0, 0, y[..., 1, 1] + y[..., 1, 0])
    return y


def open_only(*, open: Array) -> Fixture:
    return Fixture(outer=open_admittance(open))
