"""Short-open de-embedding. Assumes series leads outside, shunt admittances inside."""

from rgmeas.deembed.fixture import Fixture
from rgmeas.deembed.open_only import open_admittance
from rgmeas.twoport import Array, add_series, s_to_z


def short_open(*, open: Array, short: Array) -> Fixture:
    leads = s_to_z(short)
    return Fixture(series=leads, inner=add_series(open_admittance(open), -leads))
