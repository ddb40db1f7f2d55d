"""Replies that have the right form, but hold a number that no instrument can mean."""

import pytest

from support.instruments import Tap, simulated
from vnabench.drivers import BadReplyError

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
