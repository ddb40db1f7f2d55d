"""Files that are well formed, but hold a value that cannot be right."""

import json
import zipfile
from pathlib import Path

import pytest

from vnabench.calibration import Calibration, Kit, solve
from vnabench.network import FileError, VnaBenchWarning

STORED = Path(__file__).parents[1] / "stored" / "methods-v1"


def test_one_impossible_point_on_both_ports_is_one_finding():
    sound = Calibration.load(STORED / "unknown-thru.vcal")
    s = sound.measured["short"].s.copy()
    s[8, 0, 0] = s[8, 1, 1] = -1
    shorts = dict.fromkeys(("short", "short2"), sound.measured["short"].replace(s=s))
    with pytest.warns(VnaBenchWarning):
        (finding,) = solve("unknown-thru", {**sound.measured, **shorts}, kit=sound.kit).findings
    assert (finding.kind, finding.ranges) == ("impossible-solution", ((5e9, 5e9),))


@pytest.mark.parametrize("key", ["uncertainty_per_ghz", "delay"])
def test_a_standard_without_a_needed_value_is_refused(tmp_path, key):
    path = tmp_path / "damaged.vcal"
    with zipfile.ZipFile(STORED / "sol.vcal") as old, zipfile.ZipFile(path, "w") as new:
        manifest = json.loads(old.read("manifest.json"))
        manifest["kit"]["standards"]["open"]["values"][key] = None
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "manifest.json" else old.read(name))
    with pytest.raises(FileError, match=f"{key} needs a value"):
        Calibration.load(path)


def test_a_librevna_kit_with_huge_data_is_refused(tmp_path):
    points = [{"frequency": 1e6, "Sparams": [{"real": 0, "imag": 1e308}]}]
    load = {"type": "Load", "params": {"touchstone": {"ports": 1, "datapoints": points}}}
    (tmp_path / "a.calkit").write_text(json.dumps({"standards": [load]}))
    with pytest.raises(FileError, match="cannot be measurements"):
        Kit.load(tmp_path / "a.calkit")
