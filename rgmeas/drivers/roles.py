"""What a driver must offer. Making one and identifying it change nothing on the instrument."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal, NamedTuple

from rgmeas.drivers.link import Link, number
from rgmeas.errors import InputError, InstrumentError
from rgmeas.recipe.bench import AnalyzerEntry, ProberEntry, SupplyEntry
from rgmeas.recipe.stimulus import SweepSettings
from rgmeas.twoport import Array

Height = Literal["contact", "separated", "unknown"]
Wait = Callable[[float], None]
Operator = Callable[[str], None]
"""Shows an instruction and returns once it has been followed."""


class Reading(NamedTuple):
    voltage: float
    current: float
    compliance: bool


class Calibration(NamedTuple):
    identity: str
    """Changes when the calibration does; empty if correction is off."""
    warning: str = ""


class Driver:
    models: ClassVar[str] = ""
    """A regular expression that the instrument's identity must contain."""

    def __init__(self, link: Link) -> None:
        self.link = link

    def identify(self) -> str:
        identity = self.link.query("*IDN?", str)
        if not re.search(self.models, identity, re.IGNORECASE):
            raise InputError(f"{self.link.address} is {identity!r}, which this driver does not fit")
        return identity

    def errors(self) -> list[str]:
        """Empties the instrument's error queue."""
        found = []
        for _ in range(100):
            if not (error := self.next_error()):
                break
            found.append(error)
        return found

    def next_error(self) -> str:
        return self.link.query("SYST:ERR?", lambda reply: reply * bool(int(reply.split(",")[0])))

    def check_errors(self) -> None:
        if errors := self.errors():
            raise self.fault("reports " + "; ".join(errors))

    def fault(self, problem: str) -> InstrumentError:
        return InstrumentError(f"{self.link.address}: {problem}")

    def confirm(self, query: str, wanted: float | str) -> None:
        """Read a setting back: an instrument that refuses a value keeps the old one."""
        if isinstance(wanted, str):
            found: float | str = self.link.query(query, str)
            agrees = found == wanted
        else:
            found = self.link.query(query, number)
            agrees = math.isclose(found, wanted, rel_tol=1e-5, abs_tol=1e-13)
        if not agrees:
            raise self.fault(" ".join([f"{query} gives {found}, not {wanted}", *self.errors()]))

    def set(self, header: str, value: float | str) -> None:
        """An SCPI setting, written and read back."""
        self.link.write(f"{header} {value}" if isinstance(value, str) else f"{header} {value:.12g}")
        self.confirm(f"{header}?", value)


class Analyzer(Driver, ABC):
    def __init__(self, link: Link, entry: AnalyzerEntry) -> None:
        super().__init__(link)
        self.entry = entry

    @abstractmethod
    def objections(self, sweep: SweepSettings) -> list[str]:
        """Why this analyzer cannot make the sweep. Only asks."""

    @abstractmethod
    def configure(self, sweep: SweepSettings, *, raw: bool) -> Array:
        """Set up the sweep and the bench's cal set, or no correction if `raw`. Gives the grid.

        RF is left off.
        """

    @abstractmethod
    def calibration(self) -> Calibration: ...

    def corrects(self) -> bool:
        """Asked after every sweep, so worth a quicker way where there is one."""
        return bool(self.calibration().identity)

    @abstractmethod
    def measure(self, wait: Wait) -> Array:
        """S of a fresh sweep with fresh averages, shaped (frequency, 2, 2)."""

    @abstractmethod
    def set_rf(self, on: bool) -> None: ...


class Supply(Driver, ABC):
    """One channel of a voltage source."""

    channels: ClassVar[int] = 1
    can_isolate: ClassVar[bool] = True
    """Whether switching off can open the output's relay."""
    resolution: ClassVar[float] = 1e-4
    """How far a level that is read back may be from the one set, in volt."""

    def __init__(self, link: Link, entry: SupplyEntry) -> None:
        super().__init__(link)
        self.channel = entry.channel

    @abstractmethod
    def ratings(self) -> tuple[float, float, float]:
        """The lowest voltage, the highest voltage and the highest current."""

    @abstractmethod
    def level(self) -> float | None:
        """The voltage that the instrument is set to, or None if its output is off."""

    @abstractmethod
    def set_level(self, volts: float) -> None: ...

    @abstractmethod
    def switch_on(self, compliance: float) -> None:
        """From off to 0 V, with the compliance read back."""

    @abstractmethod
    def switch_off(self) -> None: ...

    def isolate(self) -> None:
        """Open the relay of an output that is off, and confirm it."""
        raise self.fault("cannot open its output relay")

    @abstractmethod
    def read(self) -> Reading: ...


class Prober(Driver, ABC):
    attended: ClassVar[bool] = False
    """Whether a person makes the moves."""

    def __init__(self, link: Link, entry: ProberEntry, operator: Operator) -> None:
        super().__init__(link)
        self.move_timeout, self.operator = entry.move_timeout, operator

    @abstractmethod
    def height(self) -> Height: ...

    @abstractmethod
    def position(self) -> tuple[int, int, int]:
        """Column, row and subdie, from 0."""

    @abstractmethod
    def separate(self) -> None: ...

    @abstractmethod
    def contact(self) -> None: ...

    @abstractmethod
    def move_to(self, column: int, row: int, site: int) -> None:
        """An absolute move, so that repeating it is harmless."""
