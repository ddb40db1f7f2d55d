"""Connecting a simulated calibration module to a simulated analyzer."""

import contextlib
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...drivers._internal import ON_THE_ANALYZER, SIMULATOR_PREFIX, address_kind
from ...network import InputError
from ...network._support.units import parse_quantity

if TYPE_CHECKING:
    from ...simulators import Simulator

_USUAL_MODELS = {"auto": "librecal", ON_THE_ANALYZER: "n4433a"}


@contextlib.contextmanager
def simulated_module(simulator: "Simulator", address: str) -> Iterator[str]:
    """Yield the real address for a module address such as `sim:librecal,cables=3-1`.

    If the user has added a module to the simulator, the user must also connect it.
    """
    text = address.strip().lower()
    if text in _USUAL_MODELS and simulator.module:
        yield simulator.module.address if text == "auto" else address
    elif text in _USUAL_MODELS or address_kind(text) == "simulator":
        model, *pairs = _USUAL_MODELS.get(text, text).removeprefix(SIMULATOR_PREFIX).split(",")
        settings: dict[str, Any] = {"cables": None} | dict(map(_setting, pairs))
        with simulator.set_aside(), simulator.add_module(model.strip(), **settings) as module:
            yield module.address
    else:
        yield address


def _setting(pair: str) -> tuple[str, Any]:
    name, _, value = (part.strip() for part in pair.partition("="))
    if name == "cables" and re.fullmatch(r"[0-9](-[0-9])*", value):
        return name, tuple(map(int, value.split("-")))
    if name.replace("-", "_") == "warm_up":
        return "warm_up", parse_quantity(value, "s")
    raise InputError(f"a simulated module takes cables=2-1 and warm_up=5s, not {pair!r}")
