"""The LibreCAL's firmware, based on its source. Every line gets a reply, which may be empty."""

import functools
import re
from typing import Any

import numpy as np

from .._base import Emulator, Surroundings, Unit
from .._transport.link import ClientLink
from .hardware import ModuleHardware

# In GHz. The grid is uneven, like that of the factory data.
_BELOW_1_MHZ = np.linspace(9e-6, 1e-3, 163, endpoint=False).round(6)
_GRID = np.concatenate([_BELOW_1_MHZ, np.arange(2, 200) / 2e3, np.arange(10, 851) / 100])
_FILE_NAME = re.compile(r"P([1-4])_(OPEN|SHORT|LOAD)|P(12|13|14|23|24|34)_THROUGH")
_LONG_FORMS = {"TEMPERATURE": "TEMP", "COEFFICIENT": "COEFF", "NUMBER": "NUM", "HEATER": "HEAT"}
_LONG_FORMS |= {"POWER": "POW", "FACTORY": "FACT", "DELETE": "DEL", "FINISH": "FIN"}
_WRITES = re.compile(r"TEMP|BOOT\w*|FACT:.*|COEFF:(CREATE|DEL|ADD\w*|FIN)")
_ERROR = "ERROR"


class LibreCalEmulator(Emulator):
    """A LibreCAL. `writes` logs each command that would change the module permanently."""

    serial_port = True

    def __init__(self, unit: Unit, surroundings: Surroundings, hardware: ModuleHardware) -> None:
        super().__init__(unit, surroundings)
        self.hardware = hardware
        self.writes: list[str] = []
        self._rows = functools.cache(self._stored_rows)

    def serve(self, link: ClientLink) -> None:
        text = ""
        while True:
            text += link.read().decode("latin-1")
            line, ended, rest = text.partition("\n")
            if not ended:
                continue
            # A line that comes before the last one is answered is lost.
            text = rest.rpartition("\n")[2]
            if line.endswith("\r") or self.unit.firmware >= "0.3":
                self._answer(link, line.strip())

    def state(self) -> dict[str, Any]:
        return {"switches": self.hardware.switches}

    def leave_odd_settings(self) -> None:
        self.hardware.switch({1: 2, 2: 1, 3: "LOAD"})

    def pause(self) -> None:
        """It has no sweep to pause."""

    def _answer(self, link: ClientLink, line: str) -> None:
        self.surroundings.commands.append(line)
        header, *arguments = line.split() or [""]
        header = re.sub(r"[A-Z]+", lambda word: _LONG_FORMS.get(word[0], word[0]), header.upper())
        with self.lock:
            reply = self._run(header.removeprefix(":"), arguments)
        if reply.endswith(_ERROR):
            self.surroundings.rejected.append(f"{line}: {_ERROR}")
        data = "COEFF:GET?" in header
        self.surroundings.faults.send(link, f"{reply}\r\n".encode(), data=data)

    def _run(self, header: str, arguments: list[str]) -> str:
        unit, cold = self.unit, self.hardware.seconds_until_warm
        match header, arguments:
            case "*IDN?", _:
                recent = f"LibreCAL,LibreCAL,{unit.serial},{unit.firmware}"
                return recent if unit.firmware >= "0.2.1" else f"LibreCAL_{unit.serial}"
            case "FIRMWARE?", _:
                return unit.firmware
            case "PORTS?", _:
                return "4"
            case "TEMP?", _:
                return f"{35 - min(cold / 10, 12):f}"
            case "TEMP:STABLE?", _:
                return "FALSE" if cold else "TRUE"
            case "HEAT:POW?", _:
                return f"{1.9 if cold else 0.6:f}"
            case "PORT?", ["1" | "2" | "3" | "4" as port]:
                state = self.hardware.switches.get(int(port), "NONE")
                return state if isinstance(state, str) else f"THROUGH {state}"
            case "PORT", ["1" | "2" | "3" | "4" as port, *state]:
                return self._switch(int(port), state)
            case "COEFF:LIST?", _:
                return "FACTORY"
            case "COEFF:NUM?" | "COEFF:GET?", [folder, name, *index] if _FILE_NAME.fullmatch(name):
                rows = self._rows(name) if folder == "FACTORY" else []
                return str(len(rows)) if "NUM" in header else self._get(rows, index)
        if _WRITES.fullmatch(header):
            self.writes.append(" ".join([header, *arguments]))
            return ""
        return _ERROR

    def _switch(self, port: int, state: list[str]) -> str:
        match state:
            case ["OPEN" | "SHORT" | "LOAD" | "NONE" as name]:
                new: dict[int, str | int] = {port: name}
            case ["THROUGH", "1" | "2" | "3" | "4" as other] if int(other) != port:
                new = {port: int(other), int(other): port}
            case _:
                return _ERROR
        kept = {each: to for each, to in self.hardware.switches.items() if to not in new}
        self.hardware.switch({each: to for each, to in (kept | new).items() if to != "NONE"})
        return ""

    def _get(self, rows: list[str], index: list[str]) -> str:
        if index:
            known = re.fullmatch("[0-9]{1,9}", index[0]) and int(index[0]) < len(rows)
            return rows[int(index[0])].replace(" ", ",") if known else _ERROR
        if self.unit.firmware < "0.2.1":
            return _ERROR
        heading = ["! Automatically created by LibreCAL firmware", "# GHz S RI R 50.0"]
        return "\r\n".join(["START", *heading, *rows, "END"] if rows else ["START", _ERROR])

    def _stored_rows(self, name: str) -> list[str]:
        f, ports = 1e9 * _GRID, [int(digit) for digit in name.partition("_")[0][1:]]
        if len(ports) == 1:
            s = self.hardware.reflection(f, ports[0], name.partition("_")[2])[:, None]
        else:
            s = self.hardware.thru(f, *ports).transpose(0, 2, 1).reshape(-1, 4)
        table = np.column_stack([_GRID, np.ascontiguousarray(s).view(float)])
        row = " ".join(["%f"] * table.shape[1])
        return ("\n".join([row] * len(table)) % tuple(table.flat)).split("\n")
