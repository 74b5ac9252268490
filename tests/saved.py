"""A text file as people and their programs save it, and as it gets damaged."""

import re

from hypothesis import strategies as st

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
    "no last line end": lambda text: text.rstrip().encode(),
}
DATA_SAVED_AS = SAVED_AS | {
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text).encode(),
    "title line": lambda text: f"Wafer 2, as measured\n{text}".encode(),
}
_JUNK = [*"0123456789.,;-+eE!#%[]{}()*&:='\" \t\n", "nan", "1e999", "END", "BEGIN", "\x00", "\xff"]


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        length = draw(st.sampled_from([0, 1, 2, 10, 100, len(text)]))
        junk = "".join(draw(st.lists(st.sampled_from(_JUNK), max_size=3)))
        text = text[:start] + junk + text[start + length :]
    return text.encode("latin-1", "replace")
