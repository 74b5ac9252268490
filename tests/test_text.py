import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rgmeas.text import safe_name


@pytest.mark.parametrize("name", ["../x", "CON", "nul.txt", "a:b", "a\\b", "..", "x.", "-rf"])
def test_a_name_makes_a_safe_file_name(name):
    safe = safe_name(name)
    assert re.fullmatch(r"[\w%][\w%.+-]*(?<!\.)", safe)
    assert safe.split(".")[0].upper() not in ("CON", "NUL")


@given(st.sets(st.text("a%2F/. \u00e9", min_size=1, max_size=100), min_size=2))
def test_different_names_stay_different_and_short(names):
    assert len({safe_name(name) for name in names}) == len(names)
    assert all(len(safe_name(name).encode()) <= 60 for name in names)
