"""Bias and other facts that instruments and people leave in a file's comments."""

import contextlib
import re

from rgmeas import units
from rgmeas.sweep import BASE_NAMES, COLLECTOR_NAMES, DRAIN_NAMES, GATE_NAMES, Sweep

_VOLTAGES = (*GATE_NAMES, *DRAIN_NAMES, *BASE_NAMES, *COLLECTOR_NAMES)
_ASSIGNMENT = re.compile(
    rf"\b({'|'.join(_VOLTAGES)}|ig|id)\s*[=:]\s*"
    r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?(?:\s*[munp\u00b5]?[VA])?)(?![\w.])",
    re.IGNORECASE,
)
_VARIABLE = re.compile(r"\s*VAR\s+([^=]+?)\s*=\s*(.*)", re.IGNORECASE)
_EXPORTED = re.compile(r"\s*variable (\S+) = (\S+)\s*")
MAX_KEPT = 2000


def says_deembedded(sweep: Sweep, column: str | None) -> bool:
    return "deemb" in (column or "").lower() or sweep.metadata.get("deembedding", "none") != "none"


def from_comments(comments: list[str]) -> tuple[dict[str, float], dict[str, float], dict[str, str]]:
    """Variables, readings and metadata."""
    variables: dict[str, float] = {}
    readings: dict[str, float] = {}
    text = "\n".join(comment.strip() for comment in comments)
    metadata = {"comments": text[:MAX_KEPT]} if text else {}
    for name, value in _ASSIGNMENT.findall(text):
        target, unit = (variables, "V") if name.lower() in _VOLTAGES else (readings, "A")
        with contextlib.suppress(ValueError):
            target.setdefault(name.lower(), units.parse(value, unit))
    for comment in comments:
        if match := _VARIABLE.fullmatch(comment):
            metadata[match[1]] = match[2]
        elif match := _EXPORTED.fullmatch(comment):
            with contextlib.suppress(ValueError):
                variables[match[1]] = units.parse(match[2], "")
    return variables, readings, metadata
