"""`results/`: the derived tables, as CSV, and what the analysis had to say."""

import json
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from rgmeas.text import from_cell, replacing, to_cell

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
_PIECES_PER_WRITE = 16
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
    spots: list[float] = field(default_factory=list)
    flags: dict[str, int] = field(default_factory=dict)
    headline: list[dict[str, Any]] = field(default_factory=list)
    """Each DUT at one bias, as the median over dies."""


def table_path(run: Path, name: str) -> Path:
    return run / "results" / f"{name}.csv"


def _cells(pieces: list[Any]) -> list[str]:
    """Each distinct value is formatted once, as most columns repeat a few."""
    if isinstance(pieces[0], np.ndarray):
        numbers = np.concatenate(pieces)
        distinct, index = np.unique(
            np.where(np.isfinite(numbers), numbers, np.inf), return_inverse=True
        )
        texts = ("%.12g," * len(distinct) % tuple(distinct.tolist())).replace("inf", "").split(",")
        return list(map(texts.__getitem__, index.tolist()))
    column = list(chain.from_iterable(pieces))
    cells = {text: to_cell(text) for text in set(column)}
    for text, cell in cells.items():
        if any(mark in cell for mark in '",;\n'):
            cells[text] = '"' + cell.replace('"', '""') + '"'
    return list(map(cells.__getitem__, column))


class TableWriter(ExitStack):
    """Streams rows into the tables. The old ones stay until all is written."""

    def __init__(self, run: Path) -> None:
        super().__init__()
        self._run = run
        self._files: dict[str, TextIO] = {}
        self._waiting: dict[str, list[Table]] = {}

    def add(self, name: str, table: Table) -> None:
        self._waiting.setdefault(name, []).append(table)
        if len(self._waiting[name]) >= _PIECES_PER_WRITE:
            self._write(name)

    def _write(self, name: str) -> None:
        pieces = self._waiting.pop(name)
        if name not in self._files:
            self._files[name] = self.enter_context(replacing(table_path(self._run, name)))
            self._files[name].write(",".join(pieces[0]) + "\n")
        columns = (_cells([piece[column] for piece in pieces]) for column in pieces[0])
        self._files[name].write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")

    def finish(self, summary: Summary) -> None:
        for name in list(self._waiting):
            self._write(name)
        self.close()
        for name in set(TABLES) - set(self._files):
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
