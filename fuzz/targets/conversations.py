"""A driver's conversation with a simulator, as seeds for the parsers on both sides."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

FAMILIES = {
    "scpi": ("pna", "ena", "znb", "cmt", "sna", "fieldfox", "vectorstar", "librevna"),
    "hp8753": ("hp8753",),
    "nanovna": ("nanovna-h4", "nanovna-v2", "nanovna", "nanovna-h", "nanovna-f-v2", "litevna"),
}
# A command and all that was heard after it.
Exchanges = list[tuple[bytes, bytearray]]

_MOST_VARIANTS = 3


def units(family: str) -> Iterator[tuple[str, str]]:
    """Each model's usual variant, and then some others."""
    from vnabench.simulators import VARIANTS

    for index in (0, *range(-1, -_MOST_VARIANTS, -1)):
        for model in FAMILIES[family]:
            if -index < len(VARIANTS[model]):
                yield model, VARIANTS[model][index]


def use_instrument(instrument: Any) -> None:
    from vnabench.drivers import Sweep

    able = instrument.capabilities
    assert str(instrument.identity) and np.isfinite([able.min_frequency, able.max_frequency]).all()
    network = instrument.sweep(Sweep(2e8, 3e8, 3), ports=(1, 2)[: able.ports])
    assert np.isfinite(network.s).all()
    assert np.allclose(network.f, [2e8, 2.5e8, 3e8], rtol=0.01), "it gave other frequencies"


def use_module(module: Any) -> None:
    from vnabench.drivers import Sweep

    with module:
        states = [module.reflections(1)[0], module.thru(1, 2)]
        module.warmth()
        module.select(states[0])
        module.highest_safe_power()
        for network in module.definitions(states, Sweep(2e8, 3e8, 3), None):
            assert np.isfinite(network.s).all()
        module.doubts(states)


def listen(link: Any) -> Exchanges:
    """A list that grows with the link's traffic."""
    exchanges: Exchanges = []

    def note(kind: str, data: bytes) -> None:
        if kind in ("open", "send"):
            exchanges.append((data, bytearray()))
        elif kind == "receive":
            exchanges[-1][1].extend(data)

    link.on_event = note
    return exchanges


def recorded(
    simulator: Any, use: Callable[[Any], None] = use_instrument, *, at_adapter: bool = False
) -> Exchanges:
    from vnabench.drivers._connect import open_instrument, route
    from vnabench.network import InstrumentError

    link: Any
    link, recognise = route(simulator.address, "@py", 3.0)
    exchanges = listen(link._port if at_adapter else link)
    # Some variants are there to be refused.
    with contextlib.suppress(InstrumentError), open_instrument(link, recognise) as instrument:
        use(instrument)
    return exchanges
