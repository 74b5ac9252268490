"""A run's results and curves, in the shapes that the page needs."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rgmeas.analysis.batch import Batch
from rgmeas.analysis.flags import FLAGS
from rgmeas.analysis.pipeline import up_to_date
from rgmeas.analysis.stored import open_source
from rgmeas.recipe.analysis import Analysis
from rgmeas.recipe.model import Die
from rgmeas.store import Store
from rgmeas.store.results import read_table
from rgmeas.twoport import Array

MOST_DIES = 3
MOST_POINTS = 120
MOST_CURVES = 520


def bias_label(vg: float | None, vd: float | None, condition: str = "") -> str:
    known = [
        (name, v) for name, v in (("Vg", vg), ("Vd", vd)) if v is not None and math.isfinite(v)
    ]
    return (
        ", ".join(filter(None, [*(f"{name} {v:g} V" for name, v in known), condition]))
        or "no bias given"
    )


def die_label(die: tuple[Any, Any] | None) -> str:
    return f"{die[0]:g}, {die[1]:g}" if die else "shared"


def thinned(points: int) -> Array:
    return np.unique(np.linspace(0, points - 1, min(points, MOST_POINTS)).round().astype(int))


class RunData:
    def __init__(self, store: Store) -> None:
        self.store, self.recipe, self.summary = store, store.recipe, up_to_date(store)
        self.settings = Analysis.model_validate(self.summary.analysis)
        self.dies, self.source = store.dies(), open_source(store)
        self.thinning: dict[str, None] = {}
        """What was left out to keep the page small."""
        self._tables: dict[str, Any] = {}

    @property
    def label(self) -> str:
        return self.recipe.wafer.id or self.store.folder.resolve().name

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = table = read_table(self.store.folder, name)
            if "vg" in table:
                conditions = table.get("condition", [""] * len(table))
                table["bias"] = list(map(bias_label, table.vg, table.vd, conditions))
            if "flags" in table:
                words = {text: text.split() for text in table["flags"].unique()}
                spoiled = {t: any(w in FLAGS and FLAGS[w].spoils for w in words[t]) for t in words}
                table["sound"] = ~table["flags"].map(spoiled).astype(bool)
        return self._tables[name]

    @property
    def rg(self) -> pd.DataFrame:
        return self.table("rg")

    def medians(self, name: str, *keys: str) -> pd.DataFrame:
        """A table's sound rows, as the median over dies."""
        table = self.table(name)
        if table.empty:
            return table
        sound = table[table.sound] if "sound" in table else table
        return sound.groupby(list(keys), sort=False).median(numeric_only=True).reset_index()

    @cached_property
    def typical(self) -> pd.DataFrame:
        table = self.medians("rg", "group", "structure", "dut", "bias")
        return table.assign(m=table.m.fillna(1))

    @cached_property
    def headline_bias(self) -> dict[str, str]:
        lines = [line for line in self.summary.headline if "vg" in line]
        return {
            line["dut"]: bias_label(line["vg"], line["vd"], line["condition"]) for line in lines
        }

    @cached_property
    def curve_dies(self) -> list[Die]:
        """The first die, the one with the most flags, and the last."""
        flagged = self.rg[self.rg["flags"] != ""].groupby(["die_x", "die_y"]).size()
        worst = [(int(x), int(y)) for x, y in flagged.nlargest(1).index]
        fitting = max(1, min(MOST_DIES, MOST_CURVES * len(self.dies) // len(self.rg)))
        wanted = [self.dies[0], *worst, self.dies[-1], *self.dies]
        dies = list(dict.fromkeys(wanted))[:fitting]
        if len(dies) < len(self.dies):
            listed = "; ".join(map(die_label, dies))
            self.thinning[
                f"Curves over frequency are for {len(dies)} of {len(self.dies)} dies ({listed})."
            ] = None
        return dies

    @cached_property
    def batches(self) -> list[Batch]:
        found: list[Batch] = []
        for die in self.curve_dies:
            records = self.store.records(die)
            duts = [record for record in records if record.dut]
            if (step := -(-len(duts) // MOST_CURVES)) > 1:
                self.thinning[f"Curves over frequency are for one sweep in {step}."] = None
            found += self.source.batches(records, duts[:: max(step, 1)])
        if (points := max(len(batch.frequency) for batch in found)) > MOST_POINTS:
            self.thinning[f"Curves show {MOST_POINTS} of up to {points} frequencies."] = None
        return found
