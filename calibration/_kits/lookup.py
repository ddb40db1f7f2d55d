"""Converting the forms in which a user can give a kit to a `Kit`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeGuard

from ...network import InputError, Network
from .kit import Kit, KitLike, as_standard
from .presets import PRESETS


def is_for_each_port(kit: KitLike) -> TypeGuard[Sequence[KitLike]]:
    return isinstance(kit, list | tuple)


def as_kit(kit: KitLike, kit2: KitLike | None = None) -> Kit:
    """A ``Kit`` from a preset's name, a kit file's path, or step names and their definitions.

    A list gives one kit for each port. The thrus come from the first kit.
    """
    if kit2 is not None:
        return as_kit(kit).with_port2(kit2)
    if isinstance(kit, Kit):
        return kit
    if is_for_each_port(kit) and kit:
        first, *others = map(as_kit, kit)
        joined = first
        for port, own in enumerate(others, 2):
            joined = joined if own is first else joined.with_port(port, own)
        return joined
    if isinstance(kit, Mapping):
        networks = [entry for entry in kit.values() if isinstance(entry, Network)]
        return Kit(
            "defined by data" if networks else "custom",
            {name: as_standard(entry) for name, entry in kit.items()},
            z0=float(networks[0].z0[0]) if networks else 50.0,
        )
    if not isinstance(kit, str | os.PathLike):
        raise InputError(f"a kit must be a preset's name, a file, a Kit or a mapping, not {kit!r}")
    if isinstance(kit, str) and kit.lower() in PRESETS:
        return PRESETS[kit.lower()]
    if not Path(kit).suffix and not Path(kit).exists():
        raise InputError(
            f"{os.fspath(kit)!r} is neither a kit file nor a preset; "
            f"the presets are {', '.join(PRESETS)}"
        )
    return Kit.load(kit)
