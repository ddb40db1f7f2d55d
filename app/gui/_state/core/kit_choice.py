"""The kit that the user chose for each instrument. A kit that was only proposed is not stored."""

from .....drivers import Capabilities, Identity
from ...._workflow.compatibility import proposed_kit
from .kit_editor import known_kits
from .workspace import Settings


def chosen_kit(settings: Settings, identity: Identity, capabilities: Capabilities) -> str | None:
    kit = settings.kits.get(_key(identity))
    if kit is None:
        # Older settings hold the kit last used under the model's name, also if it was proposed.
        kit = settings.kits.get(str(identity))
        kit = None if kit == proposed_kit(capabilities) else kit
    return kit if kit in known_kits() else None


def remember_kit(settings: Settings, identity: Identity, kit: str) -> None:
    settings.kits[_key(identity)] = kit


def _key(identity: Identity) -> str:
    return f"{identity}, serial {identity.serial or 'unknown'}"
