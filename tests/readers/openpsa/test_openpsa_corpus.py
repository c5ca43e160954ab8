"""The public trees, against their known values."""

import json

import pytest

import xmi2rel

SMALL = "BSCU HIPPS SmallTree ab_or_not_ac alpha_factor_ccf atleast beta_factor_ccf mgl_ccf single_exponential"
SMALL += " three_motor weibull_lnorm_deviate_2p xor"
QUICK = "baobab1 baobab2 chinese das9201 das9203 das9204 das9205 das9206 das9207 das9209 das9601 edf9201 edf9206"
QUICK += " elf9601 isp9601 isp9602 isp9604 isp9606 isp9607 jbd9601 edfpa15p edfpa15r"
FILES = [f"small/{name}.xml" for name in SMALL.split()] + [f"aralia/{name}.xml" for name in QUICK.split()]


@pytest.mark.parametrize("file", FILES)
def test_probability_and_cut_sets(corpus, file):
    manifest = json.loads((corpus / "open-psa/manifest.json").read_text(encoding="utf-8"))
    (known,) = (entry for entry in manifest if entry["file"] == file)
    result = xmi2rel.analyze(corpus / "open-psa" / file, mission_time=known.get("mission_time"), cut_sets=1)
    assert result.system == known["top"]
    assert float(f"{result.unreliability:.6g}") == float(f"{known['probability']:.6g}")
    assert result.cut_sets.count == known["cut_sets"]
