"""The extrinsic and intrinsic circuit of a batch of standard structures."""

from itertools import compress

import numpy as np

from rgmeas.analysis.batch import Batch
from rgmeas.analysis.notes import Notes
from rgmeas.analysis.rg import RgResult
from rgmeas.extract import cold, intrinsic, merit
from rgmeas.extract.gate import between, nearest
from rgmeas.recipe.analysis import Analysis
from rgmeas.store.results import Table
from rgmeas.twoport import Array, y_to_s
from rgmeas.units import show

COLD_FLAGS = {
    "cold_above_hot": "the cold Rge is above the hot Rg, so it includes loss in the bulk",
    "cold_conducts": "the channel conducts a little at Vg = 0, so Rs and Rd may be far off",
}
_MISFIT_POINTS = 50
_POOR_MISFIT = 0.1


def extrinsic_table(batch: Batch, y: Array, rg: RgResult, notes: Notes) -> Table:
    vg, vd = batch.column("vg"), batch.column("vd")
    band = between(batch.frequency, 0, np.inf)
    is_cold = (vg == 0) & (vd == 0) & rg.sound
    rows = []
    for dut, own in batch.rows_of.items():
        found = [row for row in own if is_cold[row]]
        if not found:
            notes.add(dut, "no small-signal circuit: add a sweep at Vg = Vd = 0")
        elif not cold.channel_is_off(y[found[0]]):
            notes.add(dut, "no small-signal circuit: the channel conducts at Vg = 0")
        else:
            rows.append(found[0])
    if not rows:
        return batch.keys(rows, bias=False)
    values = cold.extrinsic(batch.frequency[band], y[rows, band])
    physical = np.all([values[name] > 0 for name in ("rge_ohm", "cgse_f", "cgde_f")], axis=0)
    drain = 2 * np.pi * batch.frequency[-1] * (values["cdse_f"] + values["cgde_f"])
    ceilings = 1.02 * rg.table["rg_ohm"] + 2 * rg.table["u_noise_ohm"]
    kept, flags = [], []
    for index, row in enumerate(rows):
        dut = batch.records[row].dut
        if not physical[index]:
            notes.add(
                dut, "no small-signal circuit: the cold Rge is negative, as a lossy bulk makes it"
            )
            continue
        hot = [other for other in batch.rows_of[dut] if vd[other] and rg.sound[other]]
        above = (values["rge_ohm"][index] > ceilings[hot]).any()
        raised = list(
            compress(COLD_FLAGS, (above, values["gds_cold_s"][index] > 0.02 * drain[index]))
        )
        for name in raised:
            notes.add(dut, COLD_FLAGS[name])
        kept.append(row)
        flags.append(" ".join(raised))
    columns = {name: column[physical] for name, column in values.items()}
    return batch.keys(kept, bias=False) | columns | {"flags": flags}


def intrinsic_table(
    batch: Batch, y: Array, rg: RgResult, extrinsic: Table, settings: Analysis, notes: Notes
) -> Table:
    frequency, sweeps = batch.frequency, len(batch.records)
    outer = {name: np.full(sweeps, np.nan) for name in cold.EXTRINSIC}
    for index, dut in enumerate(extrinsic["dut"]):
        rows = [row for row in batch.rows_of[dut] if rg.sound[row]]
        for name, column in outer.items():
            column[rows] = extrinsic[name][index]
    values = {name: np.full(sweeps, np.nan) for name in (*intrinsic.INTRINSIC, "kappa", "misfit")}
    low = between(frequency, 0, settings.intrinsic_stop)
    if extrinsic["dut"] and len(frequency[low]) < intrinsic.LEAST_POINTS:
        wanted = f"{intrinsic.LEAST_POINTS} points below {show(settings.intrinsic_stop, 'Hz')}"
        notes.add(f"group {batch.group}", f"no intrinsic circuit: sweep at least {wanted}")
    elif extrinsic["dut"]:
        values |= intrinsic.intrinsic(frequency[low], y[:, low], outer)
        some = slice(low.start, None, max(1, len(frequency) // _MISFIT_POINTS))
        error = y_to_s(intrinsic.circuit_y(frequency[some], outer | values)) - y_to_s(y[:, some])
        values["misfit"] = np.sqrt((np.abs(error) ** 2).mean((1, 2, 3)))
        for row in np.flatnonzero(values["misfit"] > _POOR_MISFIT):
            remark = f"the circuit misses the measured S by over {_POOR_MISFIT} at some biases"
            notes.add(batch.records[row].dut, f"{remark}: see `misfit` before you use it")
        conducts = values["gm_s"] > 0.3 * np.fmax.reduce(values["gm_s"])
        for row in np.flatnonzero(conducts & np.isnan(values["kappa"])):
            remark = "no Rgsi or kappa at some biases: lower the IF bandwidth, or use a larger DUT"
            notes.add(batch.records[row].dut, remark)
    at = nearest(frequency, settings.spot)
    texts = {"flags": rg.table["flags"], "condition": [each.condition for each in batch.records]}
    return batch.keys() | values | merit.columns(frequency[at], y[:, at]) | texts
