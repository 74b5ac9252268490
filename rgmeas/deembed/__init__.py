"""De-embedding: each method builds a Fixture from the S of its dummies, named by keyword."""

from collections.abc import Callable, Mapping

from rgmeas.deembed.fixture import Fixture
from rgmeas.deembed.open_only import open_only
from rgmeas.deembed.open_short import open_short
from rgmeas.deembed.pad_open_short import pad_open_short
from rgmeas.deembed.short_open import short_open
from rgmeas.deembed.thru import split_thru
from rgmeas.recipe.methods import DUMMIES_OF
from rgmeas.twoport import Array

__all__ = ["Fixture", "build_fixture"]

METHODS: dict[str, Callable[..., Fixture]] = {
    "none": Fixture,
    "open": open_only,
    "open-short": open_short,
    "short-open": short_open,
    "pad-open-short": pad_open_short,
    "thru": split_thru,
}


def build_fixture(method: str, dummies: Mapping[str, Array]) -> Fixture:
    return METHODS[method](**{role: dummies[role] for role in DUMMIES_OF[method]})
