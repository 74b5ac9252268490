"""Extraction: pure functions on de-embedded two-ports, one method per file, in SI units."""
