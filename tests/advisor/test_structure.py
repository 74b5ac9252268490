import json

import pytest


@pytest.fixture
def advise(cli):
    return lambda *words: json.loads(cli("design", *words, "--json").out)


def best_m(found):
    return {row["structure"]: row["m"] for row in found["best_of_each"]}


def test_the_papers_two_rules_follow_from_the_physics(advise):
    assert best_m(advise()) == {"capacitor": 8, "standard": 1}
    # They are not built in: with another frame, the advice changes.
    assert best_m(advise("--standard-residual", "0"))["standard"] > 1
    assert best_m(advise("--cgg", "300fF"))["capacitor"] < 4


def test_the_predicted_error_is_what_a_dry_run_shows(advise, shipped_run):
    table = shipped_run("finfet16").table().query("vg == 0.4 and nfins == 20 and lg_m == 20e-9")
    predicted = {(row["structure"], row["m"]): row["error"] for row in advise()["plain_formula"]}
    assert len(table) == 6
    for row in table.itertuples():
        error = row.rg_spot_ohm / row.rg_ohm - 1
        assert predicted[row.structure, row.m] == pytest.approx(error, abs=0.025)


def test_a_noisier_analyzer_moves_the_band_up(advise):
    quiet, noisy = (advise("structure", "--if-bandwidth", width) for width in ("10Hz", "100kHz"))
    starts = [found["plain_formula"][3]["band_start_hz"] for found in (quiet, noisy)]
    assert starts[1] > 3 * starts[0]
