"""Checking a driver against a real instrument, and recording the traffic."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Self

import msgspec

from ...network import FileError, InputError, InstrumentError
from ...network._support.atomic_write import PathLike, write_atomically
from ...network._support.format_version import Heading, too_new
from ...network._support.text_files import read_text
from .._address import anonymous
from .._connect import DEFAULT_TIMEOUT, Recogniser, open_instrument, route
from .._instrument import release
from .._transport.link import Link
from .._transport.transcript import Event, Recorder, ReplayError, ReplayLink
from .._transport.visa_library import DEFAULT_VISA
from .checks import Check, Examination, Verdict

_FORMAT = "vnabench transcript"
_VERSION = 1
_LONGEST_SECONDS = 1e9


class _Stored(Heading):
    instrument: str
    address: str
    timeout: Annotated[float, msgspec.Meta(gt=0, le=3600)]
    verdicts: dict[str, Verdict]
    events: tuple[Event, ...]

    def __post_init__(self) -> None:
        # At a huge time the replay's clock could no longer advance, and no wait would end.
        if not all(abs(event.seconds) < _LONGEST_SECONDS for event in self.events):
            raise InputError("an event has an impossible time")
        if any(event.kind == "error" and not event.data for event in self.events):
            raise InputError("a recorded error has no text")


class Transcript:
    """A recording of all the traffic of one `check_instrument`.

    It does not contain the address or the serial number of the instrument.
    """

    def __init__(self, stored: _Stored) -> None:
        self._stored = stored

    @property
    def instrument(self) -> str:
        """The model and its firmware. It is empty if the instrument could not be identified."""
        return self._stored.instrument

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """The verdict of each check at the time of the recording, by the name of the check."""
        return dict(self._stored.verdicts)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a transcript that `save` wrote.

        Raises:
            FileError: the file is missing, damaged, not a transcript, or from a newer vnabench.
        """
        text = read_text(path)
        try:
            heading = msgspec.json.decode(text, type=Heading)
            if heading.format != _FORMAT:
                raise FileError(path, "is not a transcript from 'vnabench doctor'")
            if heading.version > _VERSION:
                raise FileError(path, too_new("transcript", heading.version, _VERSION))
            return cls(msgspec.json.decode(text, type=_Stored))
        except (msgspec.MsgspecError, RecursionError) as error:
            cause = f"is damaged, or not a transcript from 'vnabench doctor' ({error})"
            raise FileError(path, cause) from error

    def save(self, path: PathLike) -> None:
        """Write the transcript as JSON, with one line for each event.

        Raises:
            FileError: the file cannot be written.
        """
        content = msgspec.to_builtins(self._stored)
        events = ",\n".join(json.dumps(event) for event in content.pop("events"))
        head = json.dumps(content, indent=1).removesuffix("\n}")
        write_atomically(path, f'{head},\n "events": [\n{events}\n]}}\n')

    def replay(self) -> "Report":
        """Run the checks again, with the recording in place of the instrument.

        Raises:
            InputError: the driver now sends something different from the recording.
        """
        stored = self._stored
        _, recognise = route(anonymous(stored.address), "@py", stored.timeout)
        link = ReplayLink(stored.address, stored.timeout, stored.events)
        try:
            report = _examine(link, recognise, None)
            link.require_finished()
        except ReplayError as error:
            failed = [name for name, verdict in stored.verdicts.items() if verdict == "fail"]
            outcome = f"these checks failed: {', '.join(failed)}" if failed else "no check failed"
            raise ReplayError(
                f"this transcript cannot be replayed, because the driver has changed since the "
                f"recording: {error}. When it was recorded, {outcome}. Replay it with the release "
                "of vnabench that made it, or run 'vnabench doctor' on the instrument again"
            ) from error
        return report


@dataclass(frozen=True)
class Report:
    """The result of `check_instrument`.

    Attributes:
        checks: the result of each check, in order.
        transcript: the recorded traffic.
    """

    checks: tuple[Check, ...]
    transcript: Transcript = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return all(check.verdict != "fail" for check in self.checks)


def check_instrument(
    address: str,
    *,
    visa_library: str = DEFAULT_VISA,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[Check], None] | None = None,
) -> Report:
    """Test everything that the driver can do with an instrument, as `vnabench doctor` does.

    The checks need no standards. The traffic is recorded, and the instrument is restored
    afterwards. An instrument that behaves wrongly fails a check; it does not raise an error.

    Args:
        address: the address of the instrument, as for `connect`.
        visa_library: as for `connect`.
        timeout: as for `connect`.
        progress: a function that is called with each `Check` when it is finished.

    Raises:
        InputError: an argument is not valid.
        InstrumentError: the address cannot be opened.
    """
    link, recognise = route(address, visa_library, timeout)
    return _examine(link, recognise, progress)


def _examine(link: Link, recognise: Recogniser, progress: Callable[[Check], None] | None) -> Report:
    recorder = Recorder(link)
    checks: list[Check] = []
    name = serial = ""

    def add(check: Check) -> None:
        checks.append(check)
        if progress:
            progress(check)

    try:
        instrument = open_instrument(link, recognise)
    except InstrumentError as error:
        if not recorder.has_traffic:
            raise
        add(Check("connect", "fail", str(error)))
    else:
        with instrument:
            identity = instrument.identity
            name, serial = f"{identity}, firmware {identity.firmware or 'unknown'}", identity.serial
            add(Check("connect", "pass", name))
            for check in Examination(instrument).run():
                add(check)
            trouble = release(instrument)
        detail = str(trouble or "the instrument's settings were restored")
        add(Check("restore", "fail" if trouble else "pass", detail))
    address = anonymous(link.address)
    verdicts: dict[str, Verdict] = {check.name: check.verdict for check in checks}
    events = recorder.events(address, serial)
    stored = _Stored(_FORMAT, _VERSION, name, address, link.timeout, verdicts, events)
    return Report(tuple(checks), Transcript(stored))
