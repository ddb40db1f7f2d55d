"""Replies that have the right form, but hold a number that no instrument can mean."""

import json
from pathlib import Path

import pytest

from support.instruments import PATIENT, SWEEP, Tap, server, simulated
from vnabench.drivers import BadReplyError, RefusedError, Transcript
from vnabench.drivers._modules.librecal import LibreCal
from vnabench.network import FileError

STORED = Path(__file__).parents[1] / "stored"
LONG = b"1" * 5000


@pytest.mark.parametrize(
    ("model", "query", "reply", "cause"),
    [
        ("pna", rb"POIN:MAX", b"1;0\n", "at most 0 points"),
        ("pna", rb"POIN:MAX", b"1;1e999\n", "not a number"),
        ("pna", rb"PORT:INT:COUN", b"1;9.9e37\n", r"has 9.9e\+37 ports"),
        ("pna", rb"SYST:ERR", LONG + b',"Error"\n', "was answered with"),
        ("nanovna-h4", b"^threshold", b"threshold\r\ncurrent: %s\r\nch> " % LONG, "answered with"),
    ],
    ids=["no points", "infinite", "ports", "error number", "threshold"],
)
def test_it_is_a_bad_reply(model, query, reply, cause):
    with simulated(model) as simulator, pytest.raises(BadReplyError, match=cause):
        Tap(simulator.address, {query: reply}).connect()


def test_a_librecal_table_with_an_impossible_frequency_is_refused():
    replies = {
        b"*IDN?": b"LibreCAL,LibreCAL,1,0.3.0",
        b":FIRMWARE?": b"0.3.0",
        b":COEFF:NUM?": b"2",
        b":COEFF:GET?": b"START\r\n1 0.5 0\r\n1e308 0.5 0\r\nEND",
    }
    with server(lambda command: replies.get(command.split()[0], b"ERROR") + b"\r\n") as port:
        module = LibreCal(f"socket://127.0.0.1:{port}", None, PATIENT)
        with module, pytest.raises(RefusedError, match="impossible frequency"):
            module.definitions(module.reflections(1), SWEEP, None)


@pytest.mark.parametrize(
    ("event", "cause"), [([1e200, "open", ""], "impossible time"), ([0, "error", ""], "no text")]
)
def test_a_transcript_with_an_impossible_event_is_refused(tmp_path, event, cause):
    content = json.loads((STORED / "transcript-v1.json").read_bytes())
    content["events"][0] = event
    (tmp_path / "t.json").write_text(json.dumps(content))
    with pytest.raises(FileError, match=cause):
        Transcript.load(tmp_path / "t.json")
