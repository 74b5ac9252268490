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
    basis = np.vander((omega / omega[-1]) ** 2, 2)
    solver = np.linalg.pinv(basis)
    coefficients = y @ solver.T
    misfit = ((y - coefficients @ basis.T) ** 2).sum(-1) / max(len(omega) - 2, 1)
    return coefficients[..., 1], np.sqrt(misfit * (solver[1] ** 2).sum())
