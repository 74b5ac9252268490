"""Import into and export from a run."""
