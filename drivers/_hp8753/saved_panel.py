"""Saves the user's front-panel settings, so that they can be restored.

The learn string holds all the settings, including the frequency list. We rely on it only after the
analyzer has accepted one from us. Otherwise, each setting is saved before it is changed.
"""

from .._errors import RefusedError, twice
from .messages import HpMessenger

_LOAD_SECONDS = 3.0
# The analyzer may have to interpolate the owner's calibration.
_LOAD_WITH_CALIBRATION_SECONDS = 120.0


class SavedPanel:
    """Keeps the original settings, across faults and reconnections."""

    def __init__(self, messenger: HpMessenger) -> None:
        self._hp = messenger
        self._owners: bytes | None = None
        self._ours: bytes | None = None
        self._fetched = self._tried = False
        # For each setting: a query, its original answer, and the command that restores it.
        self._noted: dict[str, tuple[str, float, str] | None] = {}

    @property
    def has_learn_string(self) -> bool:
        return self._ours is not None

    def save(self) -> None:
        """Call it before anything else, as even `STAR?` changes how the span is shown."""
        self._note("HOLD", "HOLD", "CONT")
        # The learn string does not hold an unsaved calibration, so CORR is checked on restoring.
        self._note("CORR", "CORRON", "CORROFF")
        if not self._fetched:
            self._owners = self._fetch()
            self._fetched = True

    def try_learn_string(self) -> None:
        """Test the learn string by sending the current state.

        With correction off, this is quick.
        """
        if self._owners and not self._tried:
            ours = self._fetch()
            if ours and not self._load(ours, _LOAD_SECONDS):
                self._ours = ours
            self._tried = True

    def start_again(self) -> None:
        """Return to the state of `try_learn_string`. This also ends any editing of the list."""
        if self._ours and (refusal := self._load(self._ours, _LOAD_SECONDS)):
            raise refusal

    def note_switch(self, name: str) -> None:
        if not self.has_learn_string:
            self._note(name, f"{name}ON", f"{name}OFF")

    def note_number(self, name: str) -> None:
        if not self.has_learn_string and name not in self._noted:
            value = self._read(f"{name}?")
            self._noted[name] = None if value is None else (f"{name}?", value, f"{name} {value!r}")

    def note_choice(self, keys: tuple[str, ...]) -> None:
        if not self.has_learn_string and keys[0] not in self._noted:
            key = next((key for key in keys if self._read(f"{key}?")), None)
            self._noted[keys[0]] = None if key is None else (f"{key}?", 1, key)

    def restore(self) -> None:
        """Restore all the settings. One that is refused does not stop the others."""
        refusals = []
        if self._owners and self.has_learn_string:
            refusals.append(self._load(self._owners, _LOAD_WITH_CALIBRATION_SECONDS))
        refusals += [self._put_back(*noted) for noted in reversed(self._noted.values()) if noted]
        if refusal := next(filter(None, refusals), None):
            raise refusal

    def _put_back(self, query: str, value: float, command: str) -> RefusedError | None:
        if self._hp.probe_number(query) == value:
            return None
        refusal = self._hp.offer(command)
        if self._hp.probe_number(query) == value:
            return None
        if command == "CORRON":
            return RefusedError(
                "its correction cannot be switched on again (CORRON); recall the register that "
                "holds your calibration"
            )
        return refusal or RefusedError(f"the analyzer did not accept {command!r}")

    def _note(self, name: str, if_on: str, if_off: str) -> None:
        if name not in self._noted:
            on = self._read(f"{name}?")
            self._noted[name] = None if on is None else (f"{name}?", on, if_on if on else if_off)

    def _read(self, query: str) -> float | None:
        return twice(query, lambda: self._hp.probe_number(query))

    def _fetch(self) -> bytes | None:
        """Read until two copies agree: it has no known checksum, and a running sweep may alter
        it.
        """
        try:
            copies = [self._hp.ask_block("OUTPLEAS")]
            for _ in range(3):
                if (copy := self._hp.ask_block("OUTPLEAS")) in copies:
                    return copy
                copies.append(copy)
                self._hp.offer("HOLD")
        except RefusedError:
            return None
        return None

    def _load(self, learn_string: bytes, seconds: float) -> RefusedError | None:
        return self._hp.offer("FORM1") or self._hp.send_block("INPULEAS", learn_string, seconds)
