"""The pipeline from raw sweeps to tables. Start reading at `pipeline`."""
