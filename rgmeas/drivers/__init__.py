"""Instrument drivers: three small roles, one file per model, over one link."""

from rgmeas.drivers.link import Link
from rgmeas.drivers.roles import Analyzer, Calibration, Height, Prober, Reading, Supply

__all__ = ["Analyzer", "Calibration", "Height", "Link", "Prober", "Reading", "Supply"]
