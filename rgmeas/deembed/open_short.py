"""Open-short de-embedding. Assumes shunt pads outside, series leads inside."""

from rgmeas.deembed.fixture import Fixture
from rgmeas.deembed.open_only import open_admittance
from rgmeas.twoport import Array, inv, s_to_y


def open_short(*, open: Array, short: Array) -> Fixture:
    pads = open_admittance(open)
    return Fixture(outer=pads, series=inv(s_to_y(short) - pads))
