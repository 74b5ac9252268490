"""A table of DUTs, as CSV or as saved from Excel."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from rgmeas.errors import InputError
from rgmeas.recipe.document import Keys
from rgmeas.text import read_bytes, read_text

MAX_FILE_MB = 5
MAX_UNPACKED_MB = 50
MAX_ROWS = 20_000
MAX_COLUMNS = 100
_HEADER = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])])?", re.DOTALL)
_REMARKS = re.compile(r"(remark|comment|note|description)s?")
_TOTAL = re.compile(r"(grand )?(total|sum|summe|average|mean):?", re.IGNORECASE)
Rows = list[tuple[int, list[str]]]


def read_duts(path: Path, problems: list[str]) -> Keys:
    """The table in the shape of a recipe's `duts`."""
    is_excel = path.suffix.lower() in (".xlsx", ".xlsm", ".xls")
    for rows in _sheets(path) if is_excel else _delimited(path):
        for index, (_, cells) in enumerate(rows):
            if "dut" in (cell.lower() for cell in cells):
                return _duts(path, rows[index:], problems)
    raise InputError(f"{path}: no header row with a column `dut`")


def _delimited(path: Path) -> Iterator[Rows]:
    text = read_text(path, MAX_FILE_MB, names_matter=True)
    # The delimiter is the one that leaves `dut` alone in its cell, beside other cells.
    beside = re.search(r'(?im)^[ "]*dut[ "]*([,;\t|])|([,;\t|])[ "]*dut[ "]*(?:\2|$)', text)
    delimiter = (beside[1] or beside[2]) if beside else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield [(reader.line_num, [cell.strip() for cell in row]) for row in reader if row]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}") from error


def _sheets(path: Path) -> list[Rows]:
    import openpyxl

    data = io.BytesIO(read_bytes(path, MAX_FILE_MB))
    try:
        with zipfile.ZipFile(data) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 1e6:
                raise ValueError(f"it unpacks to over {MAX_UNPACKED_MB} MB")
        sheets = []
        for sheet in openpyxl.load_workbook(data, read_only=True, data_only=True).worksheets:
            cells = sheet.iter_rows(max_row=2 * MAX_ROWS, max_col=MAX_COLUMNS, values_only=True)
            texts = (["" if cell is None else str(cell).strip() for cell in row] for row in cells)
            sheets.append([(line, row) for line, row in enumerate(texts, 1) if any(row)])
        return sheets
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise InputError(f"{path}: cannot be read as .xlsx: {error}") from error


def _duts(path: Path, rows: Rows, problems: list[str]) -> Keys:
    if len(rows) > MAX_ROWS:
        raise InputError(f"{path}: more than {MAX_ROWS} rows")
    (header_line, header), *body = rows
    matches = [match for cell in header if (match := _HEADER.fullmatch(cell))]
    keys, units = [match[1].lower() for match in matches], [match[2] for match in matches]
    first = dict(zip(keys, body[0][1], strict=False)) if body else {}
    if first and not first.get("dut") and not re.search(r"\d", "".join(first.values())):
        units = [
            unit or first.get(k, "").strip("[]()") for k, unit in zip(keys, units, strict=True)
        ]
        body = body[1:]
    for key in sorted({key for key in keys if key and keys.count(key) > 1}):
        problems.append(f"{path}:{header_line}: the column {key} appears twice; keep one")
    needed = max(index for index, key in enumerate(keys) if key) + 1
    duts = Keys()
    for line, cells in body:
        place, dut = f"{path}:{line}", Keys()
        if not any(cells) or cells == header:
            continue
        if len(cells) < needed:
            problems.append(f"{place}: {len(cells)} cells under {needed} columns; is it cut off?")
            continue
        if any(cell and (n >= needed or not keys[n]) for n, cell in enumerate(cells)):
            problems.append(f"{place}: a cell has no column; is there a decimal comma?")
            continue
        for key, unit, cell in zip(keys, units, cells, strict=False):
            if cell and not _REMARKS.fullmatch(key):
                bare = unit and key not in ("dut", "file") and cell[-1] in "0123456789."
                dut[key], dut.places[key] = f"{cell} {unit}" if bare else cell, place
        name = dut.pop("dut", "")
        if _TOTAL.fullmatch(name):
            problems.append(f"{place}: {name!r} looks like a row of totals; delete or rename it")
        elif not name or name in duts:
            problems.append(f"{place}: dut: " + (f"{name} appears twice" if name else "is empty"))
        else:
            duts[name], duts.places[name] = dut, place
    return duts
