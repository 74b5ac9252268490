"""A run on disk: raw data in `run.sqlite`, derived tables in `results/`."""

from rgmeas.store.lock import exclusive
from rgmeas.store.raw import DRIFT, DUT, Record, Store

__all__ = ["DRIFT", "DUT", "Record", "Store", "exclusive"]
