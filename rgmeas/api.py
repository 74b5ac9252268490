"""The Python interface. Import these names from `rgmeas`."""

import logging
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import skrf
from pydantic import ValidationError

from rgmeas.analysis import flags
from rgmeas.analysis.batch import Batch
from rgmeas.analysis.loose import loose_batches, loose_results
from rgmeas.analysis.pipeline import up_to_date
from rgmeas.analysis.stored import deembedded as deembed_stored
from rgmeas.analysis.stored import open_source
from rgmeas.errors import InputError, RgmeasError
from rgmeas.exchange import importer
from rgmeas.formats import read_sweeps
from rgmeas.recipe import load, rules
from rgmeas.recipe.analysis import Analysis
from rgmeas.recipe.model import Recipe
from rgmeas.recipe.validate import refuse
from rgmeas.store import DUT, Record, Store
from rgmeas.store.results import TABLES, read_table
from rgmeas.sweep import Sweep
from rgmeas.twoport import Z0
from rgmeas.workflow.analysing import analyse_run
from rgmeas.workflow.lab import load_bench
from rgmeas.workflow.measuring import start_run

log = logging.getLogger(__name__)
PathLike = str | os.PathLike[str]


def _network(sweep: Sweep, name: str) -> skrf.Network:
    grid = skrf.Frequency.from_f(sweep.frequency, unit="Hz")
    s = np.array(sweep.s, order="C")
    return skrf.Network(frequency=grid, s=s, z0=Z0, name=name, params=dict(sweep.variables))


def _sweep(network: skrf.Network) -> Sweep:
    if not isinstance(network, skrf.Network):
        found = type(network).__name__
        raise InputError(f"expected one skrf.Network, as in read_networks' list, not a {found}")
    if network.nports != 2:
        raise InputError(f"{network.name}: has {network.nports} ports; rgmeas needs 2")
    if np.any(network.z0 != Z0):
        network = network.copy()
        network.renormalize(Z0)
    return Sweep(network.f, network.s, metadata={"file": network.name or "a dummy"})


class Run:
    """A run on disk. It holds no file open, so it also shows sweeps that were added since."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        with Store(self.path) as store:
            self._recipe = store.recipe

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r})"

    def sweeps(self) -> pd.DataFrame:
        """One row for each stored sweep, dummies and faulty sweeps too."""
        with Store(self.path) as store:
            rows = [record for die in (None, *store.dies()) for record in store.all_records(die)]
        return pd.DataFrame(rows, columns=Record._fields).drop(columns=["point", "grid"])

    def table(self, name: str = "rg") -> pd.DataFrame:
        """A table of `results/`; empty if the data do not allow it."""
        if name not in TABLES:
            raise InputError(f"there is no table {name!r}; choose from {', '.join(TABLES)}")
        with Store(self.path) as store:
            up_to_date(store)
        return read_table(self.path, name)

    def network(
        self,
        dut: str,
        *,
        vg: float | None = None,
        vd: float | None = None,
        die: tuple[int, int] | None = None,
        condition: str | None = None,
        deembedded: bool = False,
    ) -> skrf.Network:
        """One sweep of a DUT. Leave out whatever is not needed to tell which."""
        with self._open() as store:
            on_die = store.records(self._die(store, die))
            own = [record for record in on_die if record.role == DUT and record.dut == dut]
            found = [
                record
                for record in own
                if _is(record.vg, vg)
                and _is(record.vd, vd)
                and condition in (None, record.condition)
            ]
            if len(found) != 1:
                choices = [f"vg={r.vg} vd={r.vd} {r.condition}".strip() for r in own]
                listed = ", ".join((choices or sorted({r.dut for r in on_die} - {""}))[:30])
                raise InputError(f"{len(found)} sweeps of {dut!r} match; the die has: {listed}")
            [record], source = found, open_source(store)
            if record.fault:
                log.warning("this sweep of %s is faulty: %s", dut, record.fault)
            if deembedded:
                [(_, s, _)] = deembed_stored(source, on_die, found)
            else:
                [s] = source.corrected(found)
            bias = {k: v for k, v in (("vg", record.vg), ("vd", record.vd)) if v is not None}
            return _network(Sweep(store.frequency(record.grid), s, bias), dut)

    def dummy(self, group: str, role: str, *, die: tuple[int, int] | None = None) -> skrf.Network:
        """A group's `open`, `short`, `pad` or `thru`."""
        with self._open() as store:
            source = open_source(store)
            found = source.dummies(store.records(self._die(store, die)), group)
            if role not in found:
                raise InputError(f"the group {group!r} has no {role!r} there")
            return _network(source.sweep(found[role]), f"{group} {role}")

    def _open(self) -> Store:
        store = Store(self.path)
        store.recipe = self._recipe
        return store

    @staticmethod
    def _die(store: Store, die: tuple[int, int] | None) -> tuple[int, int]:
        if die is not None:
            return int(die[0]), int(die[1])
        if len(dies := store.dies()) != 1:
            raise InputError(f"the run has {len(dies)} dies: say which, as die=(x, y)")
        return dies[0]


def _is(stored: float | None, wanted: float | None) -> bool:
    return wanted is None or (stored is not None and math.isclose(stored, wanted, abs_tol=1e-6))


def open_run(path: PathLike) -> Run:
    return Run(path)


def load_recipe(path: PathLike) -> Recipe:
    """Reads and checks a recipe, to hand to `run_recipe` or `import_files`."""
    return load.load_recipe(Path(path))


def _checked(recipe: Recipe | PathLike, purpose: load.Purpose) -> Recipe:
    if not isinstance(recipe, Recipe):
        return load.load_recipe(Path(recipe), purpose)
    rule = rules.for_import if purpose == "import" else rules.for_measuring
    refuse([f"{'.'.join(map(str, keys))}: {problem}" for keys, problem in rule(recipe)])
    return recipe


def run_recipe(
    recipe: Recipe | PathLike, output: PathLike, *, bench: PathLike | None = None, sim: bool = False
) -> Run:
    """Measures, analyses and reports. Raises RgmeasError if the run stops early."""
    if sim == (bench is not None):
        raise InputError("give either bench=FILE or sim=True")
    checked, folder = _checked(recipe, "measure"), Path(output)
    outcome = start_run(checked, load_bench(Path(bench) if bench else None), folder)
    if outcome.interrupted:
        raise KeyboardInterrupt(outcome.reason)
    analyse_run(folder)
    if outcome.reason or outcome.unconfirmed:
        raise RgmeasError("; ".join(filter(None, [outcome.reason, *outcome.unconfirmed])))
    return Run(folder)


def import_files(recipe: Recipe | PathLike, output: PathLike) -> Run:
    """Takes stored files into a new run, analyses and reports. Skipped files are logged."""
    found = importer.import_files(_checked(recipe, "import"), Path(output), lambda *_: None)
    for text in found.warnings + found.problems + analyse_run(Path(output)).problems:
        log.warning("%s", text)
    return Run(output)


def read_networks(path: PathLike, *, column: str | None = None) -> list[skrf.Network]:
    """Every sweep of a Touchstone, MDM, CITI or MDIF file, with its variables in `params`."""
    return [_network(sweep, Path(path).stem) for sweep in read_sweeps(Path(path), column)]


def _batch(
    network: skrf.Network,
    structure: str,
    method: str | None,
    interpolate: bool,
    **dummies: skrf.Network | None,
) -> Batch:
    given = {role: _sweep(dummy) for role, dummy in dummies.items() if dummy is not None}
    return next(loose_batches([_sweep(network)], given, structure, method, interpolate=interpolate))


def deembed_network(
    network: skrf.Network,
    *,
    open: skrf.Network | None = None,
    short: skrf.Network | None = None,
    pad: skrf.Network | None = None,
    thru: skrf.Network | None = None,
    method: str | None = None,
    interpolate: bool = False,
) -> skrf.Network:
    """The device without its pads. The method follows from the dummies, unless named."""
    batch = _batch(
        network, "standard", method, interpolate, open=open, short=short, pad=pad, thru=thru
    )
    with np.errstate(all="ignore"):
        raised = flags.of_data(batch, None)
    for name in raised.keys() & {"dummy_wrong", "dummy_not_passive"}:
        log.warning("%s %s", *flags.FLAGS[name][:2])
    return _network(
        Sweep(batch.frequency, batch.deembedded_s[0], network.params or {}), network.name
    )


def extract_rg(
    network: skrf.Network,
    *,
    open: skrf.Network | None = None,
    short: skrf.Network | None = None,
    pad: skrf.Network | None = None,
    thru: skrf.Network | None = None,
    method: str | None = None,
    interpolate: bool = False,
    structure: str = "standard",
    spot: float | str | None = None,
    band: tuple[float | str, float | str] | None = None,
) -> dict[str, Any]:
    """What `rgmeas extract --json` gives. With no dummies, the network is taken as de-embedded."""
    try:
        settings = Analysis.model_validate({"spot": spot, "band": band})
    except ValidationError as error:
        first = error.errors()[0]
        problem = first["msg"].removeprefix("Value error, ")
        raise InputError(": ".join([*map(str, first["loc"][:1]), problem])) from error
    batch = _batch(
        network, structure, method, interpolate, open=open, short=short, pad=pad, thru=thru
    )
    return loose_results(batch, settings)[0]
