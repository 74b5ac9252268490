"""A bench's drivers, connected and held against other processes."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rgmeas.deembed.twelve_term import ErrorTerms
from rgmeas.drivers.link import Link, canonical
from rgmeas.drivers.registry import find_driver
from rgmeas.drivers.roles import Analyzer, Driver, Operator, Prober, Supply
from rgmeas.errors import InputError
from rgmeas.measure.stop import StopRequest
from rgmeas.recipe import rules
from rgmeas.recipe.bench import Bench
from rgmeas.recipe.model import Recipe
from rgmeas.store import exclusive
from rgmeas.units import show


def _machine_folder() -> Path:
    # On Windows, each user has a temporary folder of their own.
    return Path(os.environ.get("PUBLIC") or tempfile.gettempdir())


@dataclass(frozen=True)
class Lab:
    """The surroundings of a bench."""

    manager: Any
    operator: Operator | None = None
    sleep: Callable[[float], None] = time.sleep
    lock_folder: Path | None = field(default_factory=_machine_folder)


class Instruments:
    def __init__(self, bench: Bench, lab: Lab) -> None:
        self.bench, self._operator = bench, lab.operator
        self.stop = StopRequest(lab.sleep)
        self.links: dict[str, Link] = {}
        self.drivers: dict[str, Any] = {}
        self._identities: dict[str, str] = {}
        for role, entry in bench.instruments.items():
            address = canonical(entry.address or "")
            link = self.links.setdefault(address.lower(), Link(lab.manager, address, entry.timeout))
            extra = [self.ask] if role == "prober" else []
            self.drivers[role] = find_driver(role, entry.driver)(link, entry, *extra)
        self.vna: Analyzer = self.drivers["vna"]
        self.prober: Prober = self.drivers["prober"]
        self.supplies: dict[str, Supply] = {role: self.drivers[role] for role in bench.supplies}

    def require_operator(self, why: str) -> None:
        if self._operator is None:
            raise InputError(f"{why} needs an operator, and there is no terminal to prompt on")

    def ask(self, instruction: str) -> None:
        self.require_operator("the manual prober")
        assert self._operator
        with self.stop.at_once():
            self._operator(instruction)

    def identity(self, role: str) -> str:
        if role not in self._identities:
            driver: Driver = self.drivers[role]
            self._identities[role] = driver.identify()
        return self._identities[role]

    def identities(self) -> dict[str, str]:
        return {role: self.identity(role) for role in self.drivers}

    def objections(self, recipe: Recipe, calibration_file: dict[str, Any] | None) -> list[str]:
        """Where the recipe asks more than the instruments can do. Only asks them."""
        assert recipe.sweep
        self.identities()
        found = [f"vna: {text}" for text in self.vna.objections(recipe.sweep)]
        if calibration_file:
            ErrorTerms.from_json(calibration_file).at(recipe.sweep.frequency)
            if (made_on := calibration_file.get("analyzer")) != self.identity("vna"):
                found.append(f"vna: the calibration file is of another analyzer, {made_on!r}")
        for role, supply in self.supplies.items():
            limit, (low, high, current) = getattr(recipe.limits, role), supply.ratings()
            if limit and (limit.min < low or limit.max > high or limit.compliance > current):
                found.append(
                    f"{role}: limits.{role} goes beyond this output, which gives "
                    f"{show(low, 'V')} to {show(high, 'V')} and {show(current, 'A')}"
                )
        return found


def misfits(recipe: Recipe, bench: Bench) -> list[str]:
    """Why the recipe cannot run on the bench, as far as the two files tell."""
    found = rules.under_ceilings(recipe, bench)
    for name, group in recipe.groups.items():
        if group.structure == "standard" and not bench.drain:
            found.append(f"group {name} is a standard structure, and the bench has no drain supply")
        isolates = not bench.drain or find_driver("drain", bench.drain.driver).can_isolate
        if group.structure == "capacitor" and not isolates:
            found.append(
                f"group {name} is capacitor-like, so its gate joins both pads, and the drain "
                "supply cannot open its output relay: it would short the gate supply. "
                "Unplug it and remove `drain` from the bench, or use a source-measure unit"
            )
    return found


@contextmanager
def connect(bench: Bench, lab: Lab) -> Iterator[Instruments]:
    instruments = Instruments(bench, lab)
    with ExitStack() as held:
        for key, link in instruments.links.items():
            held.callback(link.close)
            if key and lab.lock_folder:
                name = f"rgmeas-{hashlib.sha256(key.encode()).hexdigest()[:16]}.lock"
                refusal = f"{link.address} is in use by another rgmeas; stop that one first"
                held.enter_context(exclusive(lab.lock_folder / name, refusal))
        held.enter_context(instruments.stop.listening())
        yield instruments
