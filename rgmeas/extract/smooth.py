"""z near the spot, from a cubic in log frequency through its neighbours, weighted by noise."""

from typing import NamedTuple

import numpy as np

from rgmeas.extract.gate import between
from rgmeas.twoport import Array

SPOT = 3
"""The spot's index among the nodes."""
CHANGE_PER_OCTAVE = 0.05
"""What Rg is expected to vary by where noise hides it. Lauritano et al. (2023) saw 2 to 10 %."""


class Smoothed(NamedTuple):
    z: Array
    """Shaped (sweep, node)."""
    noise: Array
    """The standard deviation of its real and of its imaginary part."""
    ripple: Array | float = 0.0
    """For each sweep, the root-mean-square of what the cubic misses in Rg, if that is not noise."""


def window(frequency: Array, spot: float) -> slice:
    """An octave either side."""
    return between(frequency, spot / 2, spot * 2)


def nodes(frequency: Array, spot: float) -> Array:
    """The window's three Gauss points, where the errors are nearly independent; then the spot."""
    middle, ratio = np.sqrt(frequency[-1] * frequency[0]), (frequency[-1] / frequency[0]) ** 0.3875
    return np.array([middle / ratio, middle, middle * ratio, spot])


def smooth(frequency: Array, z: Array, shape: Array, at: Array, stated_noise: float) -> Smoothed:
    """`shape` is the noise of z per unit of noise on S, whose size the misfit then tells."""
    points = len(frequency)
    terms = min(points, 4, max(2, points // 2))
    reach = max(np.abs(np.log2(frequency / at[SPOT])).max(), 1e-9)
    basis, wanted = (np.vander(np.log2(f / at[SPOT]) / reach, terms, True) for f in (frequency, at))
    unit = shape.min(-1, keepdims=True)
    usable = np.isfinite(z.sum(-1, keepdims=True) + unit)
    root = unit / shape if usable.all() else np.where(usable, unit / shape, 1.0)
    weight = root**2
    products = (basis[:, :, None] * basis[:, None, :]).reshape(points, -1)
    information = (weight @ products).reshape(-1, terms, terms) + 1e-14 * np.eye(terms)
    covariance = np.linalg.inv(information)
    # A capacitor's reactance is nearly flat once multiplied by the frequency.
    moments = (weight * z.real) @ basis, (weight * z.imag) @ (basis * frequency[:, None])
    real, reactive = ((covariance @ moment[..., None])[..., 0] for moment in moments)

    misfit = (z.real - real @ basis.T) * root
    squares, freedom = np.einsum("ij,ij->i", misfit, misfit), points - terms
    lacking = max(0, 3 - freedom)
    variance = (squares + lacking * (stated_noise * unit[:, 0]) ** 2) / (freedom + lacking)
    # Ripple makes neighbouring points err together, so that they average out less.
    alike = np.nan_to_num(np.einsum("ij,ij->i", misfit[:, 1:], misfit[:, :-1]) / squares)
    variance *= 2 / (1 - np.clip(alike, 0, 0.98)) - 1
    fitted = real @ wanted.T + 1j * (reactive @ wanted.T) / at
    leverage = ((wanted @ covariance) * wanted).sum(-1)

    # Where noise is large, the quieter points far from the spot say more if Rg is nearly flat.
    expected = (
        CHANGE_PER_OCTAVE * (moments[0][:, :1] / information[:, :1, 0]) * reach ** np.arange(terms)
    )
    stiffness = np.nan_to_num(variance[:, None] / expected**2, posinf=0) * (np.arange(terms) > 0)
    held = np.linalg.inv(information + stiffness[..., None] * np.eye(terms))[:, 0]
    fitted.real[:, SPOT], leverage[:, SPOT] = (held * moments[0]).sum(-1), held[:, 0]
    ripple = np.sqrt(squares / information[:, 0, 0]) * (alike > 0.5)
    return Smoothed(np.where(usable, fitted, np.nan), np.sqrt(variance[:, None] * leverage), ripple)
