"""The analyzer on the bus: its parser, sweeps, data arrays and status.

It follows the programming guides of the 8753E and the 8719ES. The language is not SCPI: a command
is a mnemonic, perhaps ON, OFF or a number with a unit, and then a semicolon or a line feed.
"""

import re
from dataclasses import asdict
from typing import Any

import numpy as np

from ...network._support.arrays import ComplexArray
from .._base import Emulator, Surroundings
from .._physics.bench import read
from .._physics.onboard_processing import advanced, user_corrected
from .._physics.reading import ReceiverReading
from .._transport.link import Cleared, ClientLink
from . import formats
from .panel import FrontPanel, HpError
from .settings import GROUP_OF, LIST_KEYS, NUMBERS, STIMULUS, SWITCHES, HpUnit, PanelControls

_FORMS = ("FORM1", "FORM2", "FORM3", "FORM4", "FORM5")
_ARRAYS = ("OUTPRAW1", "OUTPRAW2", "OUTPRAW3", "OUTPRAW4", "OUTPDATA", "OUTPFORM", "OUTPLIML")
_TEXTS = ("OUTPIDEN", "OUTPSERN", "OUTPOPTS", "OUTPERRO", "OUTPACTI")
_QUESTIONS = ("*IDN", "IDN", "ESR", "TESS", "TRIG")
_AWAITABLE = ("SING", "NUMG", "PRES", "NOOP", "CHAN1", "CHAN2")
_OTHERS = ("OPC", "CLES", "ESE", "SRE", "SWEA", "OUTPLEAS", "INPULEAS")
_SETTINGS = (*GROUP_OF, *SWITCHES, *NUMBERS, *STIMULUS)
_OUTPUTS = (*_FORMS, *_ARRAYS, *_TEXTS)
_MNEMONICS = {*_SETTINGS, *LIST_KEYS, *_OUTPUTS, *_QUESTIONS, *_AWAITABLE, *_OTHERS}
_UNITS = {"GHZ": 1e9, "MHZ": 1e6, "KHZ": 1e3, "HZ": 1, "MS": 1e-3, "NS": 1e-9, "S": 1, "DB": 1}
_COMMAND = re.compile(
    f"(?P<name>{'|'.join(map(re.escape, sorted(_MNEMONICS, key=len, reverse=True)))})"
    r"(?:(?P<asks>\?)| *(?P<word>ON|OFF)"
    r"| *(?P<number>[+-]?(?:\d{1,20}(?:\.\d*)?|\.\d+)(?:E[+-]?\d\d?)?)"
    f" *(?P<unit>{'|'.join(_UNITS)})?)?"
)
_TERMINATOR = re.compile(rb"[;\n]")
_COMPLETE, _QUERY_ERROR, _SYNTAX_ERROR = 1, 4, 32
_QUEUE_LENGTH = 20
_TWO_PORT_ARRAYS = ("S11", "S21", "S12", "S22")
# Without an S-parameter test set the source stays at port 1, and the keys only choose a receiver.
_FORWARD = {"AR": "S11", "BR": "S21"}
_WITHOUT_TEST_SET = _FORWARD | {"S12": "S11", "S22": "S21"}


class Hp8753Emulator(Emulator):
    """It starts with its owner's two-port calibration switched on."""

    gpib_only = vxi11 = single_client = True
    input_buffer = 15
    immune_to = ("unterminated", "lagging-done")
    unit: HpUnit

    def __init__(self, unit: HpUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.settings = PanelControls(unit)
        self.settings.set_number("ELED", 120e-12)
        self.settings.calibrate()
        self.errors: list[str] = []
        self._events = self._event_mask = 0
        self._form, self._active, self._when_done = "FORM4", "STAR", ""
        self._reply: tuple[bytes, bool] | None = None
        self._held: tuple[ReceiverReading, str] | None = None
        self._averaged = 0

    def serve(self, link: ClientLink) -> None:
        received = bytearray()
        try:
            while True:
                received += link.read()
                while end := _TERMINATOR.search(received):
                    text = received[: end.start()].decode("latin-1").strip().upper()
                    received = received[end.end() :]
                    if text and self._run(text, link):
                        received = self._take_learn_string(received, link)
                # The output queue holds one reply: the last.
                reply, self._reply = self._reply, None
                if reply:
                    self.surroundings.faults.send(link, reply[0], data=reply[1])
        except Cleared:
            self._events &= ~_SYNTAX_ERROR
            raise
        finally:
            self._reply, self._when_done = None, ""

    def state(self) -> dict[str, Any]:
        return asdict(self.settings.panel)

    def leave_odd_settings(self) -> None:
        settings, low = self.settings, self.unit.min_frequency
        panel = settings.panel
        panel.stimulus.update(STAR=2 * low, STOP=2e9, POIN=51)
        panel.segments = [{"STAR": 1e9, "STOP": 2e9, "POIN": 7}]
        panel.choices.update({"type": "LOGFREQ", "channel": "CHAN2", "CHAN2 display": "SMIC"})
        panel.shows_centre_and_span = True
        for name in ("AVERO", "TIMDTRAN", "FREQOFFS"):
            panel.switches[name] = name not in self.unit.lacks
        panel.switches["SOUP"] = "SOUP" in self.unit.lacks
        settings.calibrate()
        self._form = "FORM5"
        self._sweep(asked=False)

    def pause(self) -> None:
        self._hold()

    def status_byte(self) -> int:
        return 8 * bool(self.errors) + 32 * bool(self._events & self._event_mask)

    def reply_was_lost(self) -> None:
        """A lost reply causes no error on this analyzer."""

    def nothing_to_read(self) -> None:
        with self.lock:
            error = HpError(31, "ADDRESSED TO TALK WITH NOTHING TO SAY", _QUERY_ERROR)
            self.complain(error, "a read with no query before it")

    def complain(self, error: HpError, culprit: str) -> None:
        self.surroundings.rejected.append(f"{culprit}: {error}")
        self._events |= error.bit
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append(str(error))

    def _run(self, text: str, link: ClientLink) -> bool:
        """Execute one command. Return whether a learn string follows."""
        self.surroundings.commands.append(text)
        with self.lock:
            command = _COMMAND.fullmatch(text)
            try:
                if not command or command["name"] + (command["asks"] or "") in self.unit.lacks:
                    raise _syntax_error()
                if command["asks"]:
                    self._answer(command["name"])
                else:
                    self._obey(command["name"], _value(command), link)
            except HpError as error:
                self.complain(error, text)
                return False
        return text == "INPULEAS"

    def _take_learn_string(self, received: bytearray, link: ClientLink) -> bytearray:
        while len(received := received.lstrip()) < 4:
            received += link.read()
        end = 4 + int.from_bytes(received[2:4]) if received.startswith(b"#A") else 0
        while len(received) < end:
            received += link.read()
        with self.lock:
            try:
                self.settings.load(FrontPanel.from_learn_string(bytes(received[4:end])))
            except HpError as error:
                self.complain(error, "INPULEAS")
        return received[end:]

    def _answer(self, name: str) -> None:
        if name == "OPC":
            self._when_done = "answer"
        elif name in _SETTINGS:
            self._say(self.settings.read(name))
        elif name == "ESR":
            self._say(formats.spelt(self._events))
            self._events &= _SYNTAX_ERROR
        elif name in ("IDN", "*IDN"):
            self._say(self._text("OUTPIDEN"))
        else:
            holds = self.settings.chosen("trigger") == "HOLD"
            self._say(str(int({"TESS": not self.unit.one_path, "TRIG": holds}.get(name, False))))

    def _obey(self, name: str, value: float | None, link: ClientLink) -> None:
        settings = self.settings
        if name in NUMBERS or name in STIMULUS:
            self._active = name
            if value is not None:
                (settings.set_number if name in NUMBERS else settings.set_stimulus)(name, value)
        elif name in SWITCHES and value in (0, 1):
            settings.switch(name, bool(value))
        elif name in ("ESE", "SRE", "NUMG") and value is not None:
            if name == "ESE":
                self._event_mask = int(value) % 256
            elif name == "NUMG":
                self._take_sweeps(int(min(max(value, 1), 999)), link)
        elif value is not None or name in (*SWITCHES, *_QUESTIONS):
            raise _syntax_error()
        else:
            self._press(name, link)
        if name in _AWAITABLE:
            when_done, self._when_done = self._when_done, ""
            if when_done == "answer":
                self._say("1")
            elif when_done:
                self._events |= _COMPLETE

    def _press(self, name: str, link: ClientLink) -> None:
        settings = self.settings
        if name == "HOLD":
            self._hold()
        elif name in GROUP_OF:
            settings.choose(name)
        elif name in LIST_KEYS:
            settings.edit_list(name)
        elif name in _FORMS:
            self._form = name
        elif name in _TEXTS:
            self._say(self._text(name))
        elif name in _ARRAYS:
            self._reply = self._array(name), True
        elif name == "OUTPLEAS":
            self._reply = formats.block(settings.panel.learn_string()), False
        elif name == "SING":
            self._take_sweeps(1, link)
        elif name == "OPC":
            self._when_done = "signal"
        elif name == "SWEA":
            settings.set_number("SWET", 0)
        elif name == "CLES":
            self._events, self._event_mask = self._events & _SYNTAX_ERROR, 0
        elif name == "PRES":
            settings.preset()
            self._events, self._form, self.errors = 0, "FORM4", []

    def _say(self, text: str) -> None:
        self._reply = f"{text}\n".encode("latin-1", "replace"), False

    def _text(self, name: str) -> str:
        unit = self.unit
        if name == "OUTPERRO":
            return self.errors.pop(0) if self.errors else '0,"NO ERRORS"'
        if name == "OUTPACTI":
            return self.settings.read(self._active)
        if name == "OUTPIDEN":
            return unit.identity.format_map(vars(unit))
        return unit.serial if name == "OUTPSERN" else unit.options

    def _hold(self) -> None:
        if self.settings.chosen("trigger") == "CONT":
            self._sweep(asked=False)
        self.settings.choose("HOLD")

    def _take_sweeps(self, count: int, link: ClientLink) -> None:
        """Nothing else runs meanwhile, and only a device clear ends it early."""
        self.settings.choose("HOLD")
        if self.timed:
            self.idle(link, count * self.settings.sweep_seconds())
        self._sweep(asked=True)

    def _sweep(self, *, asked: bool) -> tuple[ReceiverReading, str]:
        panel = self.settings.panel
        f = panel.frequencies()
        if self.unit.resolution:
            f = self.unit.resolution * np.floor(f / self.unit.resolution + 0.5)
        reading = read(self.bench, f, panel.numbers["IFBW"], panel.numbers["POWE"], asked=asked)
        if not panel.switches["SOUP"] or panel.switches["FREQOFFS"]:
            reading = reading.without_source()
        self._averaged = self._averaged + 1 if panel.switches["AVERO"] else 0
        if self._averaged and self._held:
            weight = 1 / min(self._averaged, panel.numbers["AVERFACT"])
            reading = reading.blended(self._held[0], weight)
        self._held = reading, self.settings.chosen("parameter")
        return self._held

    def _array(self, name: str) -> bytes:
        """In hold, the arrays keep the last sweep, even if settings have changed since."""
        settings, panel = self.settings, self.settings.panel
        held = self._held if settings.chosen("trigger") == "HOLD" else None
        reading, parameter = held or self._sweep(asked=False)
        if name == "OUTPLIML":
            rows = np.column_stack([reading.f, np.tile([-1, 0, 0], (len(reading.f), 1))])
            line = ",".join(["%24.15E"] * 4) + "\n"
            return ((line * len(rows)) % tuple(rows.flat)).encode()
        if name.startswith("OUTPRAW"):
            if panel.switches["CORR"] and not self.unit.one_path:
                parameter = _TWO_PORT_ARRAYS[int(name[-1]) - 1]
            elif name != "OUTPRAW1":
                raise HpError(30, "REQUESTED DATA NOT CURRENTLY AVAILABLE")
            return formats.array(self._raw(reading, parameter), self._form)
        values = self._raw(reading, parameter)
        if panel.switches["CORR"]:
            values = user_corrected(reading.f, values, parameter in ("S11", "S22", "AR"))
        if name == "OUTPFORM":
            delayed = advanced(reading.f, values, panel.numbers["ELED"])
            values = formats.displayed(reading.f, delayed, settings.chosen("display"))
        return formats.array(values, self._form)

    def _raw(self, reading: ReceiverReading, parameter: str) -> ComplexArray:
        meant = (_WITHOUT_TEST_SET if self.unit.one_path else _FORWARD).get(parameter, parameter)
        return reading.outgoing(int(meant[1]), int(meant[2]))


def _value(command: re.Match[str]) -> float | None:
    if command["word"]:
        return float(command["word"] == "ON")
    if command["number"]:
        return float(command["number"]) * _UNITS.get(command["unit"], 1)
    return None


def _syntax_error() -> HpError:
    return HpError(33, "SYNTAX ERROR", _SYNTAX_ERROR)
