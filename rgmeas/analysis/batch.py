"""Sweeps that are analysed together: one group on one die, on one frequency grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rgmeas.deembed import Fixture, build_fixture
from rgmeas.extract.gate import gate_impedance
from rgmeas.recipe.model import Geometry
from rgmeas.store import Record
from rgmeas.store.results import Table
from rgmeas.twoport import Array, y_to_s


@dataclass
class Batch:
    group: str
    structure: str
    method: str
    records: list[Record]
    layouts: Mapping[str, Geometry]
    frequency: Array
    s: Array
    """At the probe tips."""
    dummies: dict[str, Array]
    flags: set[str] = field(default_factory=set)
    """Those that hold for every sweep."""
    problem: str = ""
    """Why the sweeps cannot be de-embedded, if they cannot."""

    @property
    def method_applied(self) -> str:
        return f"{self.method} interpolated" if "interpolated" in self.flags else self.method

    @cached_property
    def fixture(self) -> Fixture:
        if self.problem:
            return Fixture(outer=np.full((len(self.frequency), 2, 2), np.nan, complex))
        return build_fixture(self.method, self.dummies)

    @cached_property
    def y(self) -> Array:
        return self.fixture.device_y(self.s)

    @property
    def deembedded_s(self) -> Array:
        return self.s if self.method == "none" else y_to_s(self.y)

    @cached_property
    def z(self) -> Array:
        return gate_impedance(self.y, self.structure)

    @cached_property
    def pad(self) -> Array:
        """The shunt admittance that de-embedding takes from the gate's port."""
        shunts = [y[:, 0, 0] for y in (self.fixture.outer, self.fixture.inner) if y is not None]
        return np.asarray(sum(shunts, np.zeros(len(self.frequency), complex)))

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """Each DUT's sweeps."""
        rows: dict[str, list[int]] = {}
        for row, record in enumerate(self.records):
            rows.setdefault(record.dut, []).append(row)
        return rows

    @cached_property
    def dut_index(self) -> Array:
        numbers = {dut: number for number, dut in enumerate(self.rows_of)}
        return np.array([numbers[record.dut] for record in self.records])

    @cached_property
    def _columns(self) -> dict[str, tuple[object, ...]]:
        return dict(zip(Record._fields, zip(*self.records, strict=True), strict=True))

    def column(self, name: str) -> Array:
        """A numeric field of the records; NaN where it is not known."""
        return np.array(self._columns[name], float)

    def geometry(self, key: str) -> Array:
        values = [getattr(self.layouts[dut], key) for dut in self.rows_of]
        return np.array(values, float)[self.dut_index]

    def keys(self, rows: list[int] | None = None, *, bias: bool = True) -> Table:
        """The columns that every table starts with."""
        chosen = list(range(len(self.records))) if rows is None else rows
        table: Table = {name: self.column(name)[chosen] for name in ("die_x", "die_y")}
        table["dut"] = [self.records[row].dut for row in chosen]
        if bias:
            table |= {name: self.column(name)[chosen] for name in ("vg", "vd")}
        return table
