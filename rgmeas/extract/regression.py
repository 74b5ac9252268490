"""Least squares that says how well it knows its answer."""

import numpy as np

from rgmeas.twoport import Array

WORST_RELATIVE_ERROR = 0.25


def determined(value: Array, error: Array) -> Array:
    """NaN where the standard error is more than a quarter of the value."""
    return np.where(error <= WORST_RELATIVE_ERROR * np.abs(value), value, np.nan)


def slope(x: Array, y: Array) -> tuple[Array, Array]:
    """Of y = slope x along the last axis, with its standard error."""
    squares = (x * x).sum(-1)
    value = (x * y).sum(-1) / squares
    misfit = ((y - value[..., None] * x) ** 2).sum(-1) / max(y.shape[-1] - 1, 1)
    return value, np.sqrt(misfit / squares)


def at_zero_frequency(omega: Array, y: Array) -> tuple[Array, Array]:
    """Of y = a + b w^2 along the last axis: a, with its standard error."""
    x, points = (omega / omega[-1]) ** 2, len(omega)
    centred = x - x.sum() / points
    for_b = centred / (centred @ centred or 1)
    for_a = (1 - x.sum() * for_b) / points
    a, b = y @ for_a, y @ for_b
    misfit = ((y - a[..., None] - b[..., None] * x) ** 2).sum(-1) / max(points - 2, 1)
    return a, np.sqrt(misfit * (for_a @ for_a))
