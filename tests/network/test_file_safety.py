"""Damaged input and oversized input."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings

from support.damage import damaged
from support.foreign_files import SWEEPS
from vnabench.network import FileError, Network
from vnabench.network._io import dispatch
from vnabench.network._support.size_limits import (
    MAX_FILE_BYTES,
    MAX_LINE_LENGTH,
    MAX_LINES,
    MAX_POINTS,
)

STORED = Path(__file__).parents[1] / "stored"
SAMPLES = {
    "ours.s2p": (STORED / "network-v1.s2p").read_bytes(),
    "ours.csv": (STORED / "network-v1.csv").read_bytes(),
    "noise.s2p": b"# MHz H DB R 50\n1 -3 9 2 8 -4 7 -5 6\n2 -3 9 2 8 -4 7 -5 6\n1 2 .3 4 .5\n",
    "reply.s1p": b"BEGIN\n#241!x\n# Hz Z MA\n1,5 0,1 2\n! Port Impedance 50 0\n2 0,3 4\nEND\n",
    "lower.ts": b"[Version] 2.0\n# GHz Y RI R 50\n[Number of Ports] 2\n[Reference] 50\n75\n"
    b"[Matrix Format] Lower\n[Number of Frequencies] 1\n[Network Data]\n1 1 2\n3 4 5 6\n"
    b"[Noise Data]\n1 2 .3 4 5\n[End]\n",
    "table.csv": b'S21\nBEGIN\nf;dB;Phase\nMHz;;rad\n1.000,5;-3;"0,5"\n2.000;-4;1\nEND\n',
} | {name: text.encode() for name, text in SWEEPS.items()}


@pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_only_our_own_errors(tmp_path, name):
    path = tmp_path / name
    path.write_bytes(SAMPLES[name])
    assert Network.load(path, block=1).points

    @settings(max_examples=40 if name in SWEEPS else 100)
    @given(damaged(SAMPLES[name]))
    def load(content):
        path.write_bytes(content)
        with contextlib.suppress(FileError):
            Network.load(path, block=1)

    load()


LOAD_UNDER_A_CAP = """
import sys
if sys.platform == "linux":  # elsewhere only the refusals are tested
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from vnabench.calibration import Calibration
from vnabench.network import FileError, Network
for path in sys.argv[1:]:
    try:
        (Calibration if path.endswith("cal") else Network).load(path)
    except FileError as error:
        print(error.cause)
"""


def citi(count, name, segment, axes=1):
    lists = f"SEG_LIST_BEGIN\n{segment}\nSEG_LIST_END\n" * axes
    return f"CITIFILE A.01.00\nVAR freq MAG {count}\nDATA {name} RI\n{lists}BEGIN\n0,0\nEND\n"


def test_oversized_input_is_refused_within_1_gb(tmp_path):
    options, version_2 = "# Hz S RI\n", "[Version] 2.0\n# Hz S RI\n"
    cases = {
        "bytes.s1p": ("", "128 MiB"),
        "points.s1p": (options + "1 0 0\n" * (MAX_POINTS + 1), "2,000,000 points"),
        "points.csv": ("f (Hz),re,im\n" + "1,0,0\n" * (MAX_POINTS + 1), "2,000,000 points"),
        "points.cal": ("1 1 0 1 0 0 0\n" * (MAX_POINTS + 1), "2,000,000 lines"),
        "lines.s1p": (options + "\n" * MAX_LINES, "lines"),
        "line.s1p": (options + "1 0 0\n" + "0 " * MAX_LINE_LENGTH, "characters"),
        "name.s99999p": (options + "1 0 0\n", "limit is 256"),
        "ports.ts": (version_2 + "[Number of Ports] 300\n1 0 0\n", "limit is 256"),
        "declared.ts": (version_2 + "[Number of Frequencies] 9999999999\n1 0 0\n", "points"),
        "sparse.csv": ("f (Hz),S256_1 re,S256_1 im\n" + "1,0,0\n" * 5000, "numbers"),
        "segment.cti": (citi("9999999999", "S11", "SEG 1 2 9999999999"), "2,000,000 points"),
        "ports.cti": (citi("1", "S[999,1]", "SEG 1 1 1"), "limit is 256"),
        "sparse.cti": (citi("5000", "S[256,1]", "SEG 1 2 5000"), "numbers"),
        "blocks.cti": (citi("1\nVAR v MAG 999999", "S11", "SEG 1 1 1", axes=2), "100,000 blocks"),
        "sparse.mdf": ("BEGIN a\n% f S[256,1](3)\n" + "1 0 0\n" * 5000 + "END\n", "numbers"),
        "remarks.mdf": ("!\n" * 100_001, "100,000 lines"),
        "traces.csv": ("Machine Module\n" + "Trace Name,A\nTrace Data\n" * 33, "32 traces"),
        "bytes.cal": ('{"calkit":' + " " * 2**16, "32 MiB"),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_text(content)
    os.truncate(tmp_path / "bytes.cal", 2**25 + 1)
    os.truncate(tmp_path / "bytes.s1p", MAX_FILE_BYTES + 1)
    command = [sys.executable, "-c", LOAD_UNDER_A_CAP, *cases]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    causes = subprocess.check_output(command, cwd=tmp_path, env=one_thread, text=True)
    for cause, (_, limit) in zip(causes.splitlines(), cases.values(), strict=True):
        assert limit in cause


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_LINES", "MAX_POINTS", "MAX_NUMBERS"])
def test_no_file_is_written_that_could_not_be_read(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(dispatch, limit, 100)
    with pytest.raises(FileError, match="too large to read again"):
        Network(range(200), [0.5] * 200).save(tmp_path / "dut.s1p")
    assert not list(tmp_path.iterdir())
