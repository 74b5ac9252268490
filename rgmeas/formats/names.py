"""Bias, DUT and die in file names."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

from rgmeas import units

_VOLTAGE = r"(?:[-+mnp]|neg|minus)?(?:\d+(?:[.,p]\d+)?|\.\d+)(?:e-\d+)?(?: ?m?v)?"
_MOST_VOLTS = 99
_INDEX = r"[-+mn]?\d{1,5}"
_TOKEN = re.compile(r"(\{\{|\}\}|\{\w+\}|\*)")
_IN_NAME = re.compile(
    rf"(?<![a-z])(vgs?|vds?|vbe|vce)[_= ]?({_VOLTAGE})(?![a-z\d]|[.,]\d)", re.IGNORECASE
)


def _signed(text: str) -> str:
    return re.sub(r"^(minus|neg|m|n)", "-", text.lower()).removeprefix("p")


def voltage(text: str) -> float:
    """`0.4`, `0p4`, `400mV`, `m0p2` or `-1.5`. Raises ValueError."""
    number = _signed(text).replace("p", ".")
    volts = units.parse(number, "V")
    if re.fullmatch(r"[-+]?0+[1-9]\d*v?", number) or abs(volts) > _MOST_VOLTS:
        raise ValueError(f"{text!r} is not clearly in volts: write it like 0p6 or 600mV")
    return volts


def bias_in_name(path: Path) -> dict[str, float]:
    """Raises ValueError where a number is ambiguous."""
    return {name.lower(): voltage(value) for name, value in _IN_NAME.findall(path.stem)}


@dataclass(frozen=True)
class Match:
    path: Path
    fields: dict[str, str]

    @property
    def die(self) -> tuple[int, int] | None:
        if not self.fields.keys() & {"x", "y"}:
            return None
        return int(_signed(self.fields.get("x", "0"))), int(_signed(self.fields.get("y", "0")))

    @property
    def bias(self) -> dict[str, float]:
        return {key: voltage(self.fields[key]) for key in ("vg", "vd") if key in self.fields}


class Finder:
    """Finds the files that a pattern names, in any letter case, and remembers all that it saw."""

    def __init__(self) -> None:
        self._listings: dict[Path, list[Path]] = {}
        self.seen: set[Path] = set()

    def find(self, pattern: str, duts: Iterable[str] = ()) -> Iterator[Match]:
        names = "|".join(map(re.escape, sorted(duts, key=len, reverse=True)))
        kinds = {"dut": names, "vg": _VOLTAGE, "vd": _VOLTAGE, "x": _INDEX, "y": _INDEX}
        # The unit belongs to the value.
        root, *parts = PurePath(re.sub(r"(?i)(\{v[gd]\}) ?mV", r"\1", pattern)).parts
        yield from self._walk(Path(root), parts, kinds, {})

    def _walk(
        self, at: Path, parts: list[str], kinds: dict[str, str], fields: dict[str, str]
    ) -> Iterator[Match]:
        if not parts:
            if at.is_file():
                yield Match(at, fields)
            return
        literal = at / parts[0].replace("{{", "{").replace("}}", "}")
        is_literal = not set(_TOKEN.findall(parts[0])) - {"{{", "}}"}
        if is_literal and literal.is_dir():
            yield from self._walk(literal, parts[1:], kinds, fields)
            return
        expression = _expression(parts[0], kinds, fields)
        entries = self._list(at, remember=len(parts) == 1)
        exact = [entry for entry in entries if entry.name == literal.name] if is_literal else []
        for entry in exact or entries:
            if match := expression.fullmatch(entry.name):
                yield from self._walk(entry, parts[1:], kinds, fields | match.groupdict())

    def _list(self, folder: Path, *, remember: bool) -> list[Path]:
        if folder not in self._listings:
            entries = folder.iterdir() if folder.is_dir() else ()
            self._listings[folder] = sorted(entries, key=lambda entry: entry.name)
            if remember:
                self.seen.update(self._listings[folder])
        return self._listings[folder]


def _expression(part: str, kinds: dict[str, str], fields: dict[str, str]) -> re.Pattern[str]:
    pieces, used = [], set()
    for token in _TOKEN.split(part):
        name = token[1:-1].lower() if token.startswith("{") else ""
        if name in fields:
            pieces.append(re.escape(fields[name]))
        elif name in kinds:
            pieces.append(f"(?P={name})" if name in used else f"(?P<{name}>{kinds[name]})")
            used.add(name)
        else:
            pieces.append({"*": ".*?", "{{": r"\{", "}}": r"\}"}.get(token, re.escape(token)))
    return re.compile("".join(pieces), re.IGNORECASE)
