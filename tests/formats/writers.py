"""Writers of each format that share no code with rgmeas."""

import numpy as np

from tests.support import transistor_y

FREQUENCY = np.linspace(1e9, 8e9, 8)
_NORMALISED = 50 * transistor_y(FREQUENCY)
S = (np.eye(2) - _NORMALISED) @ np.linalg.inv(np.eye(2) + _NORMALISED)
BY_ROWS = [(0, 0), (0, 1), (1, 0), (1, 1)]
BY_COLUMNS = [(0, 0), (1, 0), (0, 1), (1, 1)]


def pair(value, form="RI"):
    size, angle = abs(value), np.angle(value, deg=True)
    if form == "RI":
        return f"{value.real:.15e} {value.imag:.15e}"
    return f"{size if form == 'MA' else 20 * np.log10(size):.15e} {angle:.15e}"


def rows(frequency, m, order, form="RI"):
    return "".join(
        f"{f:.15e} {' '.join(pair(each[at], form) for at in order)}\n"
        for f, each in zip(frequency, m, strict=True)
    )


def touchstone(frequency, s):
    return f"! 25 \u00b0C, Vgs = 0.4 V\n# Hz S RI R 50\n{rows(frequency, s, BY_COLUMNS)}"


def touchstone2(frequency, s):
    return (
        "! Vg=400mV\n[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 2\n"
        f"[Two-Port Data Order] 12_21\n[Number of Frequencies] {len(s)}\n"
        f"[Network Data]\n{rows(frequency, s, BY_ROWS)}[End]\n"
    )


MDM_COLUMNS = " ".join(f"{part}:S({i + 1},{j + 1})" for i, j in BY_ROWS for part in "RI")


def mdm(frequency, s):
    return (
        f"BEGIN_HEADER\n ICCAP_INPUTS\n  freq F LIN 1 1 2 {len(s)} 1\n"
        "  vg V G GROUND SMU1 0.01 LIST 2 1 0.4\n ICCAP_OUTPUTS\n  S S G D GROUND NWA B\n"
        ' ICCAP_VALUES\n  Wafer "02"\nEND_HEADER\nBEGIN_DB\n ICCAP_VAR vg 0.4\n'
        f" #freq {MDM_COLUMNS}\n{rows(frequency, s, BY_ROWS)}END_DB\n"
    )


def citi(frequency, s):
    text = f"CITIFILE A.01.00\nNAME DATA\nVAR Vg MAG 1\nVAR FREQ MAG {len(s)}\n"
    text += "".join(f"DATA S[{i + 1},{j + 1}] RI\n" for i, j in BY_COLUMNS)
    for values in ([0.4], frequency):
        text += "VAR_LIST_BEGIN\n" + "".join(f"{v:.15e}\n" for v in values) + "VAR_LIST_END\n"
    for i, j in BY_COLUMNS:
        text += "BEGIN\n" + "".join(pair(v).replace(" ", ",") + "\n" for v in s[:, i, j]) + "END\n"
    return text


def mdif(frequency, s):
    names = " ".join(f"S[{i + 1},{j + 1}](complex)" for i, j in BY_ROWS)
    return f"VAR VG(real) = 0.4\nBEGIN sp\n% freq(real) {names}\n{rows(frequency, s, BY_ROWS)}END\n"


def acdata(frequency, s):
    names = " ".join(f"n{i + 1}{j + 1}{part}" for i, j in BY_COLUMNS for part in "xy")
    body = rows(frequency, s, BY_COLUMNS)
    return f"VAR vg = 0.4\nBEGIN ACDATA\n# Hz S RI R 50\n% F {names}\n{body}END\n"


WRITERS = {"s2p": touchstone, "ts": touchstone2, "mdm": mdm, "cti": citi, "mdif": mdif}
WRITERS["mdf"] = acdata
