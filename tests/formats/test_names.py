from pathlib import Path

import pytest

from rgmeas.formats.names import bias_in_name


@pytest.mark.parametrize(
    ("text", "volts"),
    [("0.4", 0.4), ("0p4", 0.4), ("400mV", 0.4), ("m0p2", -0.2), ("-1.5", -1.5), ("0,4V", 0.4)],
)
def test_bias_in_a_file_name(text, volts):
    assert bias_in_name(Path(f"avg3_Vgs{text}_VD={text}.s2p")) == {"vgs": volts, "vd": volts}
