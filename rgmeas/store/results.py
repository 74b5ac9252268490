"""`results/`: the derived tables, as CSV, and what the analysis had to say."""

import csv
import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rgmeas.text import from_cell, replacing, to_cell
from rgmeas.twoport import Array

if TYPE_CHECKING:
    from pandas import DataFrame

Table = dict[str, Any]
"""Columns of equal length, by name: arrays of numbers or lists of text."""

TABLES = (
    "rg",
    "residual",
    "extrinsic",
    "intrinsic",
    "electrode",
    "nqs",
    "layout",
    "wafer",
    "drift",
)
_TEXT = ("dut", "group", "condition", "structure", "method", "flags", "status", "model")
_TEXT_COLUMNS = (*_TEXT, "parameter", "unit", "outliers")


@dataclass
class Summary:
    version: str
    last_sweep: int
    analysis: dict[str, Any]
    landing: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What was not extracted, and which measurement would supply it."""
    problems: list[str] = field(default_factory=list)
    """Bad input that left sweeps without a result."""
    flags: dict[str, int] = field(default_factory=dict)
    headline: list[dict[str, Any]] = field(default_factory=list)
    """Each DUT at one bias, as the median over dies."""


def table_path(run: Path, name: str) -> Path:
    return run / "results" / f"{name}.csv"


def _cells(column: Array | Sequence[str]) -> list[str]:
    if isinstance(column, np.ndarray):
        values = np.where(np.isfinite(column), column, np.nan).tolist()
        if len(values) > 1 and (column == column[0]).all():
            return _cells(column[:1]) * len(values)
        return [f"{value:.12g}" if value == value else "" for value in values]
    safe = {text: to_cell(text) for text in set(column)}
    return [safe[text] for text in column]


class TableWriter(ExitStack):
    """Streams rows into the tables. The old ones stay until all is written."""

    def __init__(self, run: Path) -> None:
        super().__init__()
        self._run = run
        self._tables: dict[str, tuple[Any, list[str]]] = {}

    def add(self, name: str, table: Mapping[str, Any]) -> None:
        if name not in self._tables:
            writer = csv.writer(self.enter_context(replacing(table_path(self._run, name))))
            writer.writerow(table)
            self._tables[name] = writer, list(table)
        writer, columns = self._tables[name]
        writer.writerows(zip(*(_cells(table[column]) for column in columns), strict=True))

    def finish(self, summary: Summary) -> None:
        self.close()
        for name in set(TABLES) - set(self._tables):
            table_path(self._run, name).unlink(missing_ok=True)
        with replacing(self._run / "results" / "summary.json") as file:
            json.dump(asdict(summary), file, indent=1)


def read_summary(run: Path) -> Summary | None:
    try:
        return Summary(**json.loads((run / "results" / "summary.json").read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return None


def read_table(run: Path, name: str) -> "DataFrame":
    """Empty if the data did not allow the table."""
    import pandas as pd

    path = table_path(run, name)
    if not path.exists():
        return pd.DataFrame()
    kinds = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(path, encoding="utf-8", dtype=kinds, keep_default_na=False, na_values=[""])
    for column in table.columns.intersection(_TEXT_COLUMNS):
        table[column] = table[column].fillna("").map(from_cell)
    return table
