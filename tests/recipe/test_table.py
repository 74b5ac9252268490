import contextlib
import csv

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rgmeas.errors import InputError
from rgmeas.recipe.load import load_recipe
from tests.saved import SAVED_AS, damaged

TABLE = "dut,wf [\u00b5m],lg,nfing\n01,0.8,130 nm,16\nB,2.5,0.5 um,8\n"
WANTED = {
    "01": {"wf": 0.8e-6, "lg": 130e-9, "nfing": 16},
    "B": {"wf": 2.5e-6, "lg": 0.5e-6, "nfing": 8},
}
FROM_EXCEL = {
    "semicolons": TABLE.replace(",", ";").replace(".", ","),
    "tabs": TABLE.replace(",", "\t"),
    "quoted decimal commas": TABLE.replace("0.8", '"0,8"'),
    "capitals": TABLE.replace("dut,wf", "DUT, Wf").replace("lg", "LG"),
    "title and empty rows": "Wafer 7, layouts,,\n,,,\n" + TABLE.replace("16\n", "16\n,,,\n"),
    "remarks": TABLE.replace("\n", ",Remarks\n"),
    "a row of units": TABLE.replace(" [\u00b5m]", "").replace("nfing\n", "nfing\n,[um],,\n"),
    "separator hint": "sep=;\n" + TABLE.replace(",", ";"),
    "empty last column": TABLE.replace("\n", ",\n"),
}


@pytest.fixture
def load(tmp_path):
    def loaded(content, name="duts.csv"):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        text = f"name: t\ngroups: {{g: {{structure: standard, files: '{{dut}}', duts: {name}}}}}"
        (tmp_path / "r.yaml").write_text(text, encoding="utf-8")
        duts = load_recipe(tmp_path / "r.yaml").groups["g"].duts
        return {name: dut.model_dump(exclude_none=True) for name, dut in duts.items()}

    return loaded


@pytest.mark.parametrize("way", [*SAVED_AS, *FROM_EXCEL])
def test_a_table_as_people_save_it(load, way):
    assert load(FROM_EXCEL.get(way) or SAVED_AS[way](TABLE)) == WANTED


def test_a_workbook(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    rows = [["Layouts"], [], ["DUT", "wf (um)", "Lg", "nfing"], ["01", 0.8, "130 nm", 16.0]]
    for row in [*rows, [], ["B", 2.5, 5e-7, 8]]:
        sheet.append(row)
    book.save(tmp_path / "duts.XLSX")
    assert load(None, "duts.XLSX") == WANTED
    with pytest.raises(InputError, match=r"cannot be read as \.xlsx"):
        load((tmp_path / "duts.XLSX").read_bytes()[:-50], "cut.xlsx")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.8", "0,8", "2: a cell has no column; is there a decimal comma"),
        ("0.5 um,8\n", "0.5", "3: 3 cells under 4 columns"),
        ("B,", "01,", "3: dut: 01 appears twice"),
        ("B,", "Total,", "3: 'Total' looks like a row of totals"),
        ("130 nm", "130", "2: groups.g.duts.01.lg: 130 m is outside"),
        ("nfing", "fingers", "2: .*fingers: unknown key"),
        ("dut,", "name,", " no header row with a column `dut`"),
    ],
)
def test_an_error_names_the_table_and_its_line(load, old, new, message):
    with pytest.raises(InputError, match=rf"duts\.csv:{message}"):
        load(TABLE.replace(old, new))


@given(
    st.dictionaries(
        st.from_regex(r"[a-z0=][a-z0,;\"\u00e9]{0,5}", fullmatch=True),
        st.floats(1e-7, 1e-4),
        min_size=1,
    ),
    st.sampled_from(",;\t"),
)
def test_round_trip(load, tmp_path, widths, delimiter):
    with (tmp_path / "duts.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([("dut", "wf"), *widths.items()])
    assert load(None) == {name: {"wf": width} for name, width in widths.items()}


@settings(max_examples=200)
@given(damaged(TABLE))
def test_a_damaged_table_gives_duts_or_the_clear_error(load, data):
    with contextlib.suppress(InputError):
        assert load(data)
