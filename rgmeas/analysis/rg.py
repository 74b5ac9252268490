"""Rg of a batch: the paper's values, the best estimate, its budget and its flags."""

from dataclasses import dataclass

import numpy as np

from rgmeas.analysis import flags
from rgmeas.analysis.batch import Batch
from rgmeas.deembed import Fixture
from rgmeas.extract import smooth
from rgmeas.extract.gate import between, nearest, plain_rg
from rgmeas.extract.residual import Family, Observed
from rgmeas.extract.sensitivity import Surroundings
from rgmeas.extract.uncertainty import UNEXPLAINED, best_estimate, has_three_ms
from rgmeas.recipe.analysis import Analysis
from rgmeas.recipe.model import GEOMETRY_KEYS
from rgmeas.store.results import Table
from rgmeas.twoport import Array, matrix

_WHY_PLAIN = {
    "no M family": "add DUTs that differ only in m",
    "residual not determined": "widen the range of m",
    UNEXPLAINED: "check m, or state a larger mismatch or residual under uncertainty",
}
RESIDUAL_COLUMNS = ("r_ohm", "l_h", "c_f", "open_contact_ohm")
GEOMETRY_COLUMNS = {
    key: f"{key}_m" if key in ("lg", "wf", "wext") else key for key in GEOMETRY_KEYS
}


@dataclass
class RgResult:
    table: Table
    residual: Table
    sound: Array
    """Which sweeps may go into fits."""
    elements: Array | None
    """R, L, C and K, where they were applied."""
    remarks: list[str]


def observe(batch: Batch, at: int, stated_noise: float) -> Observed:
    z, spot = batch.z, max(batch.frequency[at], 1e-9)
    near = smooth.window(batch.frequency, spot) if batch.frequency[at] else slice(at, at + 1)
    frequency, pad = batch.frequency[near], batch.pad[near]
    nodes = smooth.nodes(frequency, spot)
    has = {"has_open": batch.method != "none", "has_short": batch.fixture.series is not None}
    at_points = Surroundings(batch.structure, 2 * np.pi * frequency, pad, **has)
    at_nodes = Surroundings(
        batch.structure, 2 * np.pi * nodes, (pad / frequency).mean() * nodes, **has
    )
    shape = at_points.trace_noise(z[:, near])
    smoothed = smooth.smooth(frequency, z[:, near], shape, nodes, stated_noise)
    closest = [nearest(batch.frequency, node) for node in nodes]
    coupling = z[:, closest] ** 2 * batch.y[:, closest, 0, 1] * batch.y[:, closest, 1, 0]
    m = np.nan_to_num(batch.geometry("m"), nan=1)
    return Observed(at_nodes, smoothed, coupling, m, batch.dut_index)


def find_families(batch: Batch, usable: Array) -> list[Family]:
    alike: dict[tuple[object, ...], list[str]] = {}
    biases: dict[str, dict[tuple[object, ...], int]] = {}
    for row in np.flatnonzero(usable).tolist():
        record = batch.records[row]
        biases.setdefault(record.dut, {})[record.vg, record.vd, record.condition] = row
    for dut in biases:
        cell = tuple(getattr(batch.layouts[dut], key) for key in GEOMETRY_KEYS if key != "m")
        alike.setdefault(cell, []).append(dut)
    families = []
    for duts in alike.values():
        common = [bias for bias in biases[duts[0]] if all(bias in biases[dut] for dut in duts)]
        if common and len({batch.layouts[dut].m or 1 for dut in duts}) > 1:
            rows = np.array([[biases[dut][bias] for bias in common] for dut in duts])
            families.append(Family(rows, batch.dut_index[rows[:, 0]]))
    return families


def analyse_rg(batch: Batch, settings: Analysis) -> RgResult:
    sweeps, at = len(batch.records), nearest(batch.frequency, settings.spot)
    plain = plain_rg(batch.frequency, batch.z, settings.spot, settings.band)
    raised = flags.of_data(batch, settings.spot)
    seen = observe(batch, at, settings.uncertainty.trace_noise)
    usable = ~flags.spoiled(raised, sweeps) & np.isfinite(seen.smoothed.z).all(-1)
    families = find_families(batch, usable) if settings.residual else []
    best, fit, why_plain = best_estimate(seen, families, settings.uncertainty)
    why_plain = why_plain if settings.residual else "residual off"
    if why_plain == UNEXPLAINED:
        raised["m_disagrees"] = np.isin(batch.dut_index, np.concatenate([f.duts for f in families]))
    for name, mask in flags.of_estimate(batch, seen, best, at).items():
        # Advice on the layout would only distract from a fault.
        raised[name] = mask & (usable | flags.FLAGS[name].spoils)

    method = batch.method_applied + (" + residual" if fit else f", plain: {why_plain}")
    device = best.z[:, smooth.SPOT]
    table = batch.keys() | {
        "structure": [batch.structure] * sweeps,
        "rg_spot_ohm": plain.spot,
        "rg_mean_ohm": plain.mean,
        "rg_spread": plain.spread,
        "rg_ohm": device.real,
        "rg_u_ohm": best.uncertainty,
        "method": ["" if batch.problem else method] * sweeps,
        "cgg_f": -1 / (seen.around.omega[smooth.SPOT] * device.imag),
        "flags": flags.words(raised, sweeps),
        "spot_hz": np.full(sweeps, batch.frequency[at]),
        **{f"u_{source}_ohm": part for source, part in best.budget.items()},
    }
    residual: Table = {key: batch.column(key)[:1] for key in ("die_x", "die_y")}
    residual |= {"group": [batch.group], "status": [why_plain or "applied"]}
    for index, name in enumerate(RESIDUAL_COLUMNS):
        stem, _, unit = name.rpartition("_")
        residual[name] = np.array([fit.elements[index] if fit else np.nan])
        residual[f"{stem}_u_{unit}"] = np.array([fit.uncertainty[index] if fit else np.nan])
    residual["misfit"] = np.array([fit.misfit if fit else np.nan])
    remarks = []
    if remedy := _WHY_PLAIN.get(why_plain):
        remarks.append(f"plain formula kept ({why_plain}): {remedy}")
    if fit and not has_three_ms(seen, families):
        remarks.append(
            "with two values of m, a slightly wrong m passes for a residual: add a third"
        )
    if settings.band and not batch.frequency[between(batch.frequency, *settings.band)].size:
        remarks.append("no mean or spread: the band holds no point of the sweep")
    sound = usable & ~flags.spoiled(raised, sweeps) & np.isfinite(device + best.uncertainty)
    return RgResult(table, residual, sound, fit.elements if fit else None, remarks)


def without_residual(batch: Batch, elements: Array | None) -> Array:
    """A standard structure's Y, with the residual taken from its gate."""
    if elements is None:
        return batch.y
    (resistance, inductance, capacitance, contact), jw = elements, 2j * np.pi * batch.frequency
    series, shunt = resistance + jw * inductance, jw * capacitance + contact * batch.pad**2
    return Fixture(series=matrix(series, 0, 0, 0), inner=matrix(shunt, 0, 0, 0)).strip(batch.y)
