import csv

import numpy as np

from rgmeas.store.results import Summary, TableWriter, read_table, table_path

NAMES = ["=1+1", "02", "NA", 'a,"b";c', "'quoted", "-1", "\u00b5\u03a9"]


def test_names_stay_text_and_numbers_keep_their_digits(tmp_path):
    values = np.array([1 / 3, -2e-15, np.nan, np.inf, 0, 1e300, 1 / 3])
    with TableWriter(tmp_path) as writer:
        for _ in range(20):
            writer.add("rg", {"dut": NAMES, "rg_ohm": values})
        writer.finish(Summary("0", 0, {}))
    table = read_table(tmp_path, "rg")
    assert table.dut.tolist() == NAMES * 20
    np.testing.assert_allclose(table.rg_ohm[:7], np.where(np.isinf(values), np.nan, values), 1e-11)
    with table_path(tmp_path, "rg").open(encoding="utf-8", newline="") as file:
        assert next(csv.DictReader(file))["dut"] == "'=1+1"


def test_an_analysis_that_fails_leaves_the_old_tables(tmp_path):
    with TableWriter(tmp_path) as writer:
        writer.add("rg", {"dut": ["old"]})
        writer.finish(Summary("0", 0, {}))
    try:
        with TableWriter(tmp_path) as writer:
            for _ in range(100):
                writer.add("rg", {"dut": ["new"]})
            raise KeyboardInterrupt
    except KeyboardInterrupt:
        assert read_table(tmp_path, "rg").dut.tolist() == ["old"]
