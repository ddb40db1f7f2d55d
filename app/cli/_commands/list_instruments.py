"""vnabench list"""

from typing import Annotated

from .._options.common import Json, LinkOptions, flag
from .._output import note, say_json, say_rows


def list_instruments(
    *,
    network: Annotated[
        bool,
        flag(
            "--network",
            "Also let VISA search the LAN, USB and GPIB. This sends network broadcasts.",
        ),
    ] = False,
    simulators: Annotated[bool, flag("--simulators", "List the simulators instead.")] = False,
    link: LinkOptions,
    as_json: Json = False,
) -> None:
    """List the NanoVNAs on USB and, with --network, other instruments."""
    from ....drivers import find_instruments
    from ....drivers._internal import SIMULATOR_PREFIX

    if simulators:
        from ....simulators import MODELS

        rows = [(SIMULATOR_PREFIX + model, description) for model, description in MODELS.items()]
    else:
        library = {} if link.visa is None else {"visa_library": link.visa}
        found = find_instruments(network=network, **library)
        rows = [(each.address, each.description) for each in found]
    if as_json:
        say_json([{"address": address, "description": what} for address, what in rows])
    elif rows:
        say_rows(rows)
    else:
        further = "give the address yourself" if network else "add --network to search the LAN"
        note(f"No instrument found. Check the USB cable, {further}, or try sim:nanovna-h4.")
