"""Where the shipped recipes and instrument files are."""

from pathlib import Path


def shipped(relative: str) -> Path:
    """A file under `recipes/` or `instruments/`: inside a wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_shipped"
    return (in_wheel if in_wheel.is_dir() else package.parent) / relative
