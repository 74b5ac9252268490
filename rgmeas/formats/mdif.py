"""MDIF: the generalised form with named columns, and ACDATA blocks with an option line."""

import re
from pathlib import Path

import numpy as np

from rgmeas.formats.blocks import FREQUENCY_NAMES, Block, to_sweeps
from rgmeas.formats.comments import from_comments
from rgmeas.formats.numbers import Lines, Rows, fail, is_number, parse_number, parse_row, to_complex
from rgmeas.formats.options import Options, parse_options
from rgmeas.sweep import Sweep
from rgmeas.twoport import Array, matrix, to_s

_VARIABLE = re.compile(r"VAR\s+([^\s(=]+)\s*(?:\(.*?\))?\s*=\s*(.*)", re.IGNORECASE)
_COLUMN = re.compile(r"(.+?)(?:\((real|complex|int|integer|string|\d)\))?")
_ELEMENTS = ("11", "12", "21", "22")


def parse(path: Path, lines: list[str], column: str | None) -> list[Sweep]:
    metadata = from_comments([line[1:] for line in lines if line.startswith("!")])[2]
    stripped = ((number, line.partition("!")[0].strip()) for number, line in enumerate(lines, 1))
    content = ((number, text) for number, text in stripped if text)
    constants: dict[str, float] = {}
    blocks = []
    waiting = None
    for number, text in content:
        if variable := _VARIABLE.fullmatch(text):
            waiting = number
            if is_number(variable[2]):
                constants[variable[1].lower()] = parse_number(path, number, variable[2])
            elif variable[2].startswith('"') or variable[2].isidentifier():
                metadata[variable[1]] = variable[2].strip('"')
            else:
                raise fail(path, number, f"{variable[2][:40]!r} is neither a number nor quoted")
        elif text.upper().startswith("BEGIN"):
            waiting = None
            if block := _read_block(path, number, content, metadata):
                block.constants, block.metadata = dict(constants), dict(metadata)
                blocks.append(block)
        elif blocks and not text.upper().startswith(("REM", "#")):
            raise fail(path, number, f"expected VAR or BEGIN, not {text[:40]!r}")
    if waiting:
        raise fail(path, waiting, "no block follows this VAR; is the file cut off?")
    return to_sweeps(path, blocks, column)


def _read_block(path: Path, start: int, content: Lines, metadata: dict[str, str]) -> Block | None:
    declared: list[tuple[str, int]] = []
    options, rows, number = None, None, start
    for number, text in content:
        if text.upper().split()[0] == "END":
            break
        if text[0] == "%" and rows is None:
            matches = filter(None, map(_COLUMN.fullmatch, text[1:].lower().split()))
            declared += [(match[1], 2 if match[2] in ("complex", "3") else 1) for match in matches]
        elif text[0] == "#":
            words = re.sub(r"(?i)^\s*AC\s*\((.*?)(FC.*)?\)", r"\1", text[1:])
            options = parse_options(path, number, words) or options
        elif not declared:
            raise fail(path, number, "expected the % line that names the columns")
        elif '"' in text:
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', text)]
            metadata |= {name: cell for (name, _), cell in zip(declared, cells, strict=False)}
        else:
            if rows is None:
                rows = Rows(path, sum(width for _, width in declared))
            rows.add(number, parse_row(path, number, text))
    else:
        raise fail(path, number, f"the block of line {start} has no END; is the file cut off?")
    if rows is None or not len(table := rows.table()):
        return None
    values = iter(table.T)
    form = options.form if options else "RI"
    columns = {
        name: next(values) if width == 1 else to_complex(next(values), next(values), form)
        for name, width in declared
    }
    inputs = [name for name in columns if name == declared[0][0] or name in FREQUENCY_NAMES]
    if any(re.fullmatch(r"n\d\d[xy]", name) for name in columns):
        columns = _from_acdata(columns, inputs[0], options or Options())
        inputs = ["freq"]
    elif options:
        columns |= {n: columns[n] * options.hertz for n in inputs if n in FREQUENCY_NAMES}
        columns |= {f"portz[{port}]": np.full(len(table), options.reference) for port in (1, 2)}
    return Block(columns, [rows.line_of(row) for row in range(len(rows))], inputs=inputs)


def _from_acdata(columns: dict[str, Array], first: str, options: Options) -> dict[str, Array]:
    values = {
        name[1:3]: to_complex(columns[name], columns[f"{name[:3]}y"], options.form)
        for name in columns
        if re.fullmatch(r"n\d\dx", name) and f"{name[:3]}y" in columns
    }
    if set(values) == set(_ELEMENTS):
        m = options.denormalised(matrix(*(values[index] for index in _ELEMENTS)))
        s = to_s(options.kind, m, options.reference)
        values = dict(zip(_ELEMENTS, s.reshape(-1, 4).T, strict=True))
    return {"freq": columns[first] * options.hertz} | {f"s{n}": v for n, v in values.items()}
