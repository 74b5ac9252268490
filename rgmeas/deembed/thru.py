"""Thru de-embedding. Assumes a symmetric pi: at each port a shunt pad, then a series lead."""

from rgmeas.deembed.fixture import Fixture
from rgmeas.twoport import Array, elements, matrix, s_to_y


def split_thru(*, thru: Array) -> Fixture:
    y11, y12, y21, y22 = elements(s_to_y(thru))
    pad, lead = (y11 + y22 + y12 + y21) / 2, -1 / (y12 + y21)
    return Fixture(outer=matrix(pad, 0, 0, pad), series=matrix(lead, 0, 0, lead))
