"""The best estimate of Rg at the spot, and its standard uncertainty by source."""

from typing import NamedTuple

import numpy as np

from rgmeas.extract.residual import OWN, SHARED, WORST_MISFIT, Family, Fit, Observed, fit_residual
from rgmeas.extract.smooth import SPOT
from rgmeas.recipe.analysis import Doubts
from rgmeas.twoport import Array

SOURCES = ("noise", "contact", "pad", "residual", "frame")
UNEXPLAINED = "residual does not explain the data"
LARGEST_UNCHECKED = 6.0
"""In stated doubts."""


class Estimate(NamedTuple):
    z: Array
    """Of the device, shaped (sweep, node)."""
    budget: dict[str, Array]

    @property
    def uncertainty(self) -> Array:
        total: Array = np.sqrt(sum(part**2 for part in self.budget.values()))
        return total


def estimate(seen: Observed, doubts: Doubts, fit: Fit | None = None) -> Estimate:
    z, by_element, gain = seen.corrected(fit.elements if fit else np.zeros(SHARED))
    around, sweeps = seen.around, len(z)
    shared = by_element[:, SPOT].real
    own = seen.own_effects(z, gain, doubts)[:, SPOT].real
    own[:, 3:] = 0  # a DUT's own mismatch belongs to its true Rg
    if fit:
        # The fit takes up part of a DUT's own errors, so the two are added before squaring.
        by_fit = shared * fit.scale
        errors = -by_fit @ fit.covariance[:SHARED]
        doubt = -(errors[:, :SHARED] * by_fit).sum(-1)
        residual = doubt * max(1, fit.misfit**2) - (errors**2).sum(-1)
        residual = np.maximum(residual, 0) + (errors[:, :3] ** 2).sum(-1)
        is_member = seen.dut[:, None] == fit.duts
        by_dut = errors[:, SHARED:].reshape(sweeps, -1, OWN) + is_member[..., None] * own[:, None]
        squares = (by_dut**2).sum(1) + own**2 * ~is_member.any(1, keepdims=True)
        contact, pad = squares[:, :2].sum(-1) + errors[:, 3] ** 2, squares[:, 2]
        residual += squares[:, 3:].sum(-1)
    else:
        stated = (shared * seen.stated_spread(doubts)) ** 2
        short = around.has_short * doubts.contact_resistance**2
        contact = (own[:, :2] ** 2).sum(-1) + stated[:, 3] + short
        pad, residual = 2 * own[:, 2] ** 2, stated[:, :3].sum(-1)
    by_ohm, by_henry = (part[:, SPOT].real for part in around.frame(z))
    frame = (by_ohm * doubts.frame_resistance) ** 2 + (by_henry * doubts.frame_inductance) ** 2
    noise = (np.abs(gain) * seen.smoothed.noise)[:, SPOT] ** 2
    variances = noise, contact, pad, residual, frame
    return Estimate(z, {name: np.sqrt(v) for name, v in zip(SOURCES, variances, strict=True)})


def has_three_ms(seen: Observed, families: list[Family]) -> bool:
    return any(len(set(seen.m[family.rows[:, 0]])) > 2 for family in families)


def _is_unchecked(seen: Observed, families: list[Family], doubts: Doubts, fit: Fit) -> bool:
    """Two values of M always agree after some residual, so a wrong M shows only in its size."""
    is_large = np.abs(fit.elements[:3]) > LARGEST_UNCHECKED * seen.stated_spread(doubts)[:3]
    return bool(is_large.any()) and not has_three_ms(seen, families)


def best_estimate(
    seen: Observed, families: list[Family], doubts: Doubts
) -> tuple[Estimate, Fit | None, str]:
    """The estimate, the fit if it was applied, and otherwise why not."""
    plain = estimate(seen, doubts)
    if not families:
        return plain, None, "no M family"
    fit = fit_residual(seen, families, doubts)
    if fit is None or fit.misfit > WORST_MISFIT or _is_unchecked(seen, families, doubts, fit):
        return plain, None, UNEXPLAINED
    corrected = estimate(seen, doubts, fit)
    after, before = corrected.budget["residual"], plain.budget["residual"]
    if (after < before).sum() <= (after >= before).sum():
        return plain, None, "residual not determined"
    return corrected, fit, ""
