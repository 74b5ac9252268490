"""Each DUT's results across dies: median, spread and outliers."""

from array import array
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from rgmeas.analysis.batch import Batch
from rgmeas.analysis.flags import FLAGS
from rgmeas.analysis.rg import RgResult
from rgmeas.recipe.model import Recipe
from rgmeas.store.results import Table
from rgmeas.twoport import Array

OUTLIER_SIGMAS = 3.5
_LEAST_DIES_FOR_OUTLIERS = 5


class Key(NamedTuple):
    dut: str
    vg: float | None
    vd: float | None
    condition: str


def robust_spread(values: Array) -> float:
    """The standard deviation, from the median absolute deviation."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))))


def typical(keys: list[Key], vg: float | None) -> Key:
    """The bias nearest `vg`, by default the middle one; there, the highest Vd."""
    levels = sorted({key.vg or 0.0 for key in keys}, key=abs)
    wanted = levels[len(levels) // 2] if vg is None else vg
    return min(keys, key=lambda key: (abs((key.vg or 0.0) - wanted), -abs(key.vd or 0)))


class AcrossDies:
    """Keeps a few numbers of each sound sweep, so that memory hardly grows with the wafer."""

    def __init__(self) -> None:
        self._rg: dict[tuple[object, ...], array[float]] = defaultdict(lambda: array("f"))
        self._flags: dict[tuple[object, ...], set[str]] = defaultdict(set)
        self.electrode: dict[str, list[float]] = defaultdict(list)

    def add(self, batch: Batch, rg: RgResult) -> None:
        rows = np.column_stack(
            [rg.table[n] for n in ("rg_ohm", "rg_u_ohm", "rg_spot_ohm", "die_x", "die_y")]
        )
        each = zip(batch.records, rows.tolist(), rg.sound.tolist(), rg.table["flags"], strict=True)
        for record, row, sound, flags in each:
            key = record.dut, record.vg, record.vd, record.condition
            self._flags[key].add(flags)
            if sound:
                self._rg[key].extend(row)

    def add_extrinsic(self, table: Table) -> None:
        for row, dut in enumerate(table["dut"]):
            self.electrode[dut].append(float(table["rge_ohm"][row]))

    def _rows(self) -> dict[Key, Array]:
        return {Key._make(k): np.frombuffer(v, "f4").reshape(-1, 5) for k, v in self._rg.items()}

    def medians(self) -> dict[Key, Array]:
        """Rg and its uncertainty."""
        return {key: np.median(rows[:, :2], 0).astype(float) for key, rows in self._rows().items()}

    def headline(self, recipe: Recipe, law_vg: float | None) -> list[dict[str, Any]]:
        rows, lines = self._rows(), []
        biases: dict[str, list[Key]] = defaultdict(list)
        for key in map(Key._make, self._flags):
            biases[key.dut].append(key)
        for group in recipe.groups.values():
            for dut in group.duts:
                line: dict[str, Any] = {"dut": dut, "structure": group.structure, "dies": 0}
                if biases[dut]:
                    key = typical([k for k in biases[dut] if k in rows] or biases[dut], law_vg)
                    line |= key._asdict() | {
                        "flags": [f for f in FLAGS if f in " ".join(self._flags[key]).split()]
                    }
                    if key in rows:
                        rg, u, plain = np.median(rows[key][:, :3], 0).tolist()
                        line |= {"rg": rg, "u": u, "plain": plain, "dies": len(rows[key])}
                        line["sigma"] = robust_spread(rows[key][:, 0])
                lines.append(line)
        return lines

    def table(self) -> Table:
        found = self._rows()
        numbers, outliers = [], []
        for key, rows in found.items():
            rg, uncertainty = rows[:, :2].T
            median, spread = np.median(rg), robust_spread(rg)
            is_far = np.abs(rg - median) > OUTLIER_SIGMAS * np.maximum(spread, uncertainty)
            far = rows[is_far & (len(rg) >= _LEAST_DIES_FOR_OUTLIERS), 3:]
            outliers.append(" ".join(f"({x:.0f},{y:.0f})" for x, y in far))
            ohms = [float(f"{value:.7g}") for value in (median, spread, rg.min(), rg.max())]
            numbers.append([key.vg, key.vd, len(rg), *ohms])
        names = "vg", "vd", "dies", "rg_median_ohm", "rg_sigma_ohm", "rg_min_ohm", "rg_max_ohm"
        columns = dict(zip(names, np.array(numbers, float).reshape(-1, len(names)).T, strict=True))
        texts = {"outliers": outliers, "condition": [key.condition for key in found]}
        return {"dut": [key.dut for key in found], **columns, **texts}
