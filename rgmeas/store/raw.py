"""`run.sqlite`: sweeps exactly as read, written once."""

import json
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from rgmeas.errors import InputError, RgmeasError
from rgmeas.recipe.model import Die, Recipe
from rgmeas.store.lock import exclusive
from rgmeas.twoport import Array
from rgmeas.version import __version__

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"Rgms")
FILE_NAME = "run.sqlite"
DUT, DRIFT = "dut", "drift"
"""Roles, beside the dummies' own. A drift sweep is a repeat of the open."""

_TABLES = ("facts", "grids", "sweeps", "traces", "sources", "events")
_BUSY_SECONDS = 60


class Record(NamedTuple):
    """One row of `sweeps`. A dummy with no die serves every die."""

    point: str
    die_x: int | None
    die_y: int | None
    group: str
    role: str
    dut: str = ""
    vg: float | None = None
    vd: float | None = None
    condition: str = ""
    vg_v: float | None = None
    vd_v: float | None = None
    ig_a: float | None = None
    id_a: float | None = None
    compliance: bool = False
    fault: str = ""
    landing: int | None = None
    time: float = 0.0
    grid: int = 0
    id: int = 0

    @classmethod
    def at(cls, die: Die | None, group: str, role: str, *details: object) -> "Record":
        """With the stable id of its point, which `details` tell from the others of its role."""
        point = json.dumps([die, group, role, *details], separators=(",", ":"))
        return cls(point, die[0] if die else None, die[1] if die else None, group, role)

    @classmethod
    def of_dut(
        cls, die: Die, group: str, dut: str, vg: float | None, vd: float | None, condition: str = ""
    ) -> "Record":
        record = cls.at(die, group, DUT, dut, vg, vd, condition)
        return record._replace(dut=dut, vg=vg, vd=vd, condition=condition)

    @property
    def die(self) -> Die | None:
        return None if self.die_x is None or self.die_y is None else (self.die_x, self.die_y)


class Event(NamedTuple):
    time: float
    kind: str
    die_x: int | None
    die_y: int | None
    dut: str
    message: str


_COLUMNS = [f'"{name}"' for name in Record._fields]
_INSERT = f"INSERT INTO sweeps ({','.join(_COLUMNS[:-1])}) VALUES ({','.join('?' * 18)})"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        path = folder / FILE_NAME
        if not path.is_file():
            raise InputError(f"{folder}: is not a run, which is a folder that holds {FILE_NAME}")
        self._grids: dict[int, Array] = {}
        self._grid_ids: dict[bytes, int] = {}
        self._db = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)
        try:
            self._check_format(path)
        except RgmeasError:
            self.close()
            raise

    def _check_format(self, path: Path) -> None:
        [(application,)], [(version,)] = (
            self._query(f"PRAGMA {name}") for name in ("application_id", "user_version")
        )
        if application != APPLICATION_ID:
            raise InputError(f"{path}: was not written by rgmeas")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: has store format {version}; upgrade rgmeas to open it")
        # The default rollback journal is kept, as write-ahead logging is unsafe on network drives.
        self._query("PRAGMA synchronous = FULL")

    @staticmethod
    def check_free(folder: Path) -> None:
        if (folder / FILE_NAME).exists():
            raise InputError(
                f"{folder}: already holds a run, which is never overwritten. "
                "Choose another folder, or finish a stopped run with `rgmeas resume`"
            )
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file, not a folder")

    @classmethod
    def create(cls, folder: Path, recipe: Recipe, facts: Mapping[str, Any]) -> Self:
        """The file appears only once it can be resumed. The caller holds the run's lock."""
        cls.check_free(folder)
        facts = {"recipe": recipe.model_dump(mode="json"), "version": __version__, **facts}
        schema = Path(__file__).with_name("schema.sql").read_text(encoding="utf-8")
        guards = "".join(
            f"CREATE TRIGGER no_{verb}_{table} BEFORE {verb} ON {table} "
            "BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;"
            for table in _TABLES
            for verb in ("update", "delete")
        )
        draft = folder / f"{FILE_NAME}.new"
        draft.unlink(missing_ok=True)
        with _reported(draft):
            db = sqlite3.connect(draft, isolation_level=None)
            try:
                db.executescript(
                    "PRAGMA page_size = 8192; PRAGMA journal_mode = MEMORY; BEGIN;"
                    f"PRAGMA application_id = {APPLICATION_ID};"
                    f"PRAGMA user_version = {FORMAT_VERSION}; {schema} {guards}"
                )
                rows = [(key, json.dumps(value)) for key, value in facts.items()]
                db.executemany("INSERT INTO facts VALUES (?, ?)", rows)
                db.execute("COMMIT")
            finally:
                db.close()
        draft.rename(folder / FILE_NAME)
        return cls(folder)

    @staticmethod
    def hold(folder: Path) -> AbstractContextManager[None]:
        """The right to add to a run."""
        folder.mkdir(parents=True, exist_ok=True)
        return exclusive(folder / "run.lock", f"{folder}: another rgmeas is writing this run")

    def close(self) -> None:
        self._db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _query(self, sql: str, *values: object) -> list[Any]:
        # Fetched whole, so that a reader never keeps the writer waiting.
        with _reported(self.folder / FILE_NAME):
            return self._db.execute(sql, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        if self._db.in_transaction:
            yield
            return
        self._query("BEGIN IMMEDIATE")
        try:
            with _reported(self.folder / FILE_NAME):
                yield
                self._db.execute("COMMIT")
        except BaseException:
            self._grid_ids.clear()
            self._db.rollback()
            raise

    def add(
        self, record: Record, frequency: Array, s: Array, details: Mapping[str, Any] | None = None
    ) -> None:
        """On disk when this returns, unless a transaction is open around it."""
        with self.transaction():
            row = record._replace(grid=self._grid_id(frequency), time=record.time or time.time())
            sweep = self._db.execute(_INSERT, row[:-1]).lastrowid
            self._db.execute(
                "INSERT INTO traces VALUES (?, ?)", (sweep, s.astype("<c16").tobytes())
            )
            if details:
                self._db.execute("INSERT INTO sources VALUES (?, ?)", (sweep, json.dumps(details)))

    def _grid_id(self, frequency: Array) -> int:
        hz = frequency.astype("<f8").tobytes()
        if hz not in self._grid_ids:
            if not self._query("SELECT id FROM grids WHERE hz = ?", hz):
                self._query("INSERT INTO grids (hz) VALUES (?)", hz)
            self._grid_ids[hz] = self._query("SELECT id FROM grids WHERE hz = ?", hz)[0][0]
        return self._grid_ids[hz]

    def add_fact(self, key: str, value: object) -> None:
        self._query("INSERT OR IGNORE INTO facts VALUES (?, ?)", key, json.dumps(value))

    def log(self, kind: str, message: str, die: Die | None = None, dut: str = "") -> None:
        row = (time.time(), kind, *(die or (None, None)), dut, message)
        self._query("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?)", *row)

    def fact(self, key: str) -> Any:
        rows = self._query("SELECT value FROM facts WHERE key = ?", key)
        return json.loads(rows[0][0]) if rows else None

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe.model_validate(self.fact("recipe"))

    def events(self) -> list[Event]:
        return [Event(*row[1:]) for row in self._query("SELECT * FROM events ORDER BY id")]

    def last_id(self) -> int:
        return self._query("SELECT max(id) FROM sweeps")[0][0] or 0

    def good_points(self) -> set[str]:
        return {point for (point,) in self._query("SELECT point FROM sweeps WHERE fault = ''")}

    def good_count(self) -> int:
        return int(self._query("SELECT count(*) FROM sweeps WHERE fault = ''")[0][0])

    def dies(self) -> list[Die]:
        """In the order measured."""
        return self._query(
            "SELECT die_x, die_y FROM sweeps WHERE die_x NOT NULL GROUP BY 1, 2 ORDER BY min(id)"
        )

    def all_records(self, die: Die | None) -> list[Record]:
        """A die's sweeps, faulty ones too; with None, the shared dummies."""
        rows = self._query(
            f"SELECT {','.join(_COLUMNS)} FROM sweeps WHERE die_x IS ? AND die_y IS ? ORDER BY id",
            *(die or (None, None)),
        )
        return list(map(Record._make, rows))

    def records(self, die: Die | None) -> list[Record]:
        """One sweep for each point: the good one, else the last faulty one."""
        chosen: dict[str, Record] = {}
        for record in self.all_records(die):
            if record.point not in chosen or chosen[record.point].fault:
                chosen[record.point] = record
        return list(chosen.values())

    def frequency(self, grid: int) -> Array:
        if grid not in self._grids:
            [(hz,)] = self._query("SELECT hz FROM grids WHERE id = ?", grid)
            self._grids[grid] = np.frombuffer(hz, "<f8")
        return self._grids[grid]

    def s(self, records: Sequence[Record]) -> Array:
        """Raw S of sweeps on one grid, shaped (sweep, frequency, 2, 2)."""
        blobs: dict[int, bytes] = {}
        for start in range(0, len(records), 500):
            ids = [record.id for record in records[start : start + 500]]
            marks = ",".join("?" * len(ids))
            blobs.update(self._query(f"SELECT sweep, s FROM traces WHERE sweep IN ({marks})", *ids))
        joined = b"".join(blobs[record.id] for record in records)
        return np.frombuffer(joined, "<c16").reshape(len(records), -1, 2, 2)

    def details(self, record: Record) -> dict[str, Any]:
        """An imported sweep's file, variables, readings and header values."""
        rows = self._query("SELECT details FROM sources WHERE sweep = ?", record.id)
        return dict(json.loads(rows[0][0])) if rows else {}


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise RgmeasError(f"{path}: {error}") from error
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: {error}") from error
