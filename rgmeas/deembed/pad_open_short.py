"""Pad-open-short de-embedding. Assumes shunt pads, series leads, then shunts at the device."""

from rgmeas.deembed.fixture import Fixture
from rgmeas.deembed.open_only import open_admittance
from rgmeas.twoport import Array, add_series, inv, s_to_y


def pad_open_short(*, pad: Array, open: Array, short: Array) -> Fixture:
    pads = s_to_y(pad)
    leads = inv(s_to_y(short) - pads)
    return Fixture(pads, leads, add_series(open_admittance(open) - pads, -leads))
