"""A simulated instrument on its bench, served at an address."""

import copy
import dataclasses
import functools
import time
import zlib
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Literal, Self

from numpy.typing import ArrayLike

from ..network import InputError, Network
from ._base import Surroundings, Unit
from ._catalogue import find_unit
from ._faults import FAULTS, Fault, Faults
from ._modules.module import SimulatedModule
from ._physics.attachment import Attachable
from ._physics.bench import PhysicalBench
from ._transport.hislip import Hislip
from ._transport.prologix import ADAPTERS, GPIB_ADDRESS, GpibAdapter
from ._transport.server import HOST, Server
from ._transport.vxi11 import Vxi11


class Simulator:
    """A simulated instrument that uses the protocol of the real one.

    It starts serving at once, on this computer only. Open its `address` as you would open a real
    instrument. Stop it with `close`, or use it in a `with` statement.

    Args:
        model: A name in `MODELS`.
        variant: Another product or firmware of the same family, from `VARIANTS[model]`.
        seed: As for `PhysicalBench`.
        noise: As for `PhysicalBench`.
        repeatability: As for `PhysicalBench`.
        drift: As for `PhysicalBench`.
        leakage: As for `PhysicalBench`.
        cable_length: As for `PhysicalBench`.
        error_boxes: As for `PhysicalBench`.
        timed: Make sweeps take as long as on the real instrument.
        port: The TCP port on 127.0.0.1. With 0, a free port is chosen.
        pty: Serve a NanoVNA or a GPIB adapter on a pseudo-terminal instead (not on Windows).
        hislip: Serve a SCPI instrument over HiSLIP instead of a raw socket.
        vxi11: Serve the instrument over VXI-11. There is no portmapper, so clients must give the
            port.
        adapter: Serve the instrument behind a GPIB adapter, `"prologix"` or `"ar488"`. For an
            instrument that has only GPIB the default is `"prologix"`, or a LAN gateway if `vxi11`
            is true.

    Raises:
        InputError: The model is unknown or lacks the interface, or the port cannot be used.
    """

    def __init__(
        self,
        model: str,
        *,
        variant: str | None = None,
        seed: int = 0,
        noise: float | None = None,
        repeatability: float | None = None,
        drift: float = 0.0,
        leakage: float = 0.0,
        cable_length: float = 0.3,
        error_boxes: bool = True,
        timed: bool = False,
        port: int = 0,
        pty: bool = False,
        hislip: bool = False,
        vxi11: bool = False,
        adapter: str | None = None,
    ) -> None:
        unit = find_unit(model, variant)
        if unit.emulator.gpib_only and not vxi11:
            adapter = adapter or "prologix"
        if adapter is not None and adapter not in ADAPTERS:
            raise InputError(f"there is no adapter {adapter!r}; choose from {', '.join(ADAPTERS)}")
        if adapter and not unit.emulator.vxi11:
            raise InputError(f"the {model} has no GPIB connector, so it cannot use an adapter")
        if pty and not (unit.emulator.serial_port or adapter):
            raise InputError(f"the {model} has no serial port; serve it on a TCP port instead")
        if hislip and not unit.emulator.hislip:
            raise InputError(f"the {model} does not speak HiSLIP; serve it on a plain socket")
        if vxi11 and not unit.emulator.vxi11:
            raise InputError(f"the {model} does not speak VXI-11; serve it on a plain socket")
        if hislip and vxi11:
            raise InputError("a simulator speaks HiSLIP or VXI-11, not both; choose one")
        if adapter and (hislip or vxi11):
            raise InputError("a GPIB adapter speaks neither HiSLIP nor VXI-11; choose one")
        self.model = model
        self._seed, self._hislip, self._vxi11, self._adapter = seed, hislip, vxi11, adapter
        self._bench_options: dict[str, Any] = {
            "noise": noise,
            "repeatability": repeatability,
            "drift": drift,
            "leakage": leakage,
            "cable_length": cable_length,
            "error_boxes": error_boxes,
        }
        self._surroundings = Surroundings(self._bench(unit, seed), Faults(seed), timed)
        self._emulator = unit.emulator(unit, self._surroundings)
        self._closed = self._plugged = False
        self._module: SimulatedModule | None = None
        protocol = Hislip if hislip else Vxi11 if vxi11 else None
        if adapter:
            protocol = functools.partial(GpibAdapter, ADAPTERS[adapter])
        self._server = Server(port, pty=pty, protocol=protocol)
        try:
            self.plug_in()
        except BaseException:
            self.close()
            raise

    @property
    def address(self) -> str:
        """The address to open with vnabench, pyserial or pyvisa."""
        port = self._server.port
        if self._adapter:
            return f"prologix:{self._server.path or f'socket://{HOST}:{port}'},{GPIB_ADDRESS}"
        if self._emulator.gpib_only:
            return f"TCPIP::{HOST},{port}::gpib0,{GPIB_ADDRESS}::INSTR"
        if self._server.path:
            return str(self._server.path)
        if self._emulator.serial_port:
            return f"socket://{HOST}:{port}"
        if self._hislip:
            return f"TCPIP::{HOST}::hislip0,{port}::INSTR"
        if self._vxi11:
            return f"TCPIP::{HOST},{port}::INSTR"
        return f"TCPIP::{HOST}::{port}::SOCKET"

    @property
    def port(self) -> int:
        """The TCP port, or 0 on a pseudo-terminal."""
        return self._server.port

    @property
    def bench(self) -> PhysicalBench:
        """The `PhysicalBench` that the instrument measures."""
        return self._surroundings.bench

    def attach(
        self, device: Attachable, port: int | Sequence[int] = 1, *, reverse: bool = False
    ) -> None:
        """Connect a device to the ports, as `PhysicalBench.attach` does. Safe from any thread."""
        self.bench.attach(device, port, reverse=reverse)

    def add_module(
        self,
        model: str = "librecal",
        *,
        cables: Sequence[int] | None = (1, 2),
        warm_up: float = 0.0,
    ) -> SimulatedModule:
        """Connect a simulated electronic calibration module, and return it.

        It replaces any previous module. Use its `address` as the module of a calibration.

        Args:
            model: `"librecal"` or `"librecal-0.2.0"`, or one of the Keysight ECal modules
                `"n4433a"`, `"n4691b"` and `"n7550a"`.
            cables: For each analyzer port in order, the module port that is connected to it, or 0
                for none. `None` connects as many ports as both have.
            warm_up: The time that the module needs to warm up, in seconds.

        Raises:
            InputError: The model is unknown or does not work with this analyzer, or the cables are
                not possible.
        """
        old, self._module = self._module, SimulatedModule(self._emulator, model, cables, warm_up)
        if old:
            old.close()
        return self._module

    @property
    def module(self) -> SimulatedModule | None:
        """The electronic calibration module that is plugged in, or `None`."""
        return None if self._module is None or self._module.closed else self._module

    def turn_round(self) -> None:
        """Swap the connections of ports 1 and 2, which turns a two-port device round."""
        self.bench.turn_round()

    def set_aside(self) -> AbstractContextManager[None]:
        """Return a context manager that reconnects the present devices when its block ends."""
        return self.bench.set_aside()

    @property
    def attached(self) -> str:
        """A description of what is connected to the ports."""
        return self.bench.attached

    def truth(self, f: ArrayLike) -> Network:
        """Return the true S-parameters of what is connected, at the frequencies `f` in hertz.

        A perfect calibration would give this result.
        """
        return self.bench.truth(f)

    def state(self) -> dict[str, Any]:
        """Return a copy of the settings that a driver must restore. Compare two with `==`."""
        self._server.settle()
        with self._emulator.lock:
            return copy.deepcopy(self._emulator.state())

    @property
    def commands(self) -> tuple[str, ...]:
        """The commands received, oldest first. Binary commands are shown in hexadecimal."""
        self._server.settle()
        return tuple(self._surroundings.commands)

    @property
    def rejected(self) -> tuple[str, ...]:
        """The commands that the instrument refused, each with the reason."""
        self._server.settle()
        return tuple(self._surroundings.rejected)

    @property
    def faults(self) -> tuple[str, ...]:
        """The names in `FAULTS` that can be injected into this instrument."""
        return tuple(name for name in FAULTS if name not in self._emulator.immune_to)

    @property
    def pending_faults(self) -> tuple[str, ...]:
        """The names of the injected faults that are still to happen."""
        return self._surroundings.faults.pending

    def inject(
        self,
        fault: str,
        *,
        times: float = 1,
        on: Literal["data", "any"] = "data",
        after: int = 0,
        delay: float = 0.5,
    ) -> None:
        """Inject a fault, to test how a program handles it.

        Args:
            fault: A name in `faults`. `FAULTS` describes each.
            times: The number of replies that are affected. `math.inf` affects all replies until
                `clear_faults` is called.
            on: `"data"` affects only replies that hold measurements. `"any"` affects any reply.
            after: The number of such replies that are sent correctly first.
            delay: The delay of `"late"` and `"lagging-done"`, in seconds.

        Raises:
            InputError: The instrument has no such fault, or a value is out of range.
        """
        if fault not in self.faults:
            known = ", ".join(self.faults)
            raise InputError(f"the {self.model} has no fault {fault!r}; choose from {known}")
        if on not in ("data", "any") or not (times >= 1 and after >= 0 and 0 <= delay < 1e6):
            raise InputError(
                "for a fault, on must be 'data' or 'any', times at least 1, and after and delay "
                "at least 0"
            )
        self._server.settle()
        with self._emulator.lock:
            if fault == "odd-settings":
                self._emulator.leave_odd_settings()
            elif fault == "paused":
                self._emulator.pause()
            else:
                self._surroundings.faults.add(Fault(fault, times, on == "data", int(after), delay))

    def clear_faults(self) -> None:
        """Cancel the faults that have not happened yet."""
        self._surroundings.faults.clear()

    def unplug(self) -> None:
        """Simulate a pulled cable: connections end and new ones are refused. Settings are kept."""
        self._plugged = False
        self._server.stop()

    def plug_in(self) -> None:
        """Reconnect the cable after `unplug`. The address is the same.

        Raises:
            InputError: The simulator is closed.
        """
        if self._closed:
            raise InputError("this simulator is closed; start a new one")
        if not self._plugged:
            self._server.start(self._emulator)
            self._plugged = True

    def swap(
        self, serial: str = "2", *, model: str | None = None, variant: str | None = None
    ) -> None:
        """Replace the instrument with another unit at the same address.

        The new unit has this serial number, its own error boxes, and nothing on its ports. It is
        the same product unless `model` or `variant` is given. Most NanoVNAs report no serial
        number, so a driver can notice the change only if the product or firmware is different.

        Raises:
            InputError: The new model is unknown, or needs another kind of address.
        """
        unit = find_unit(model or self.model, variant) if model or variant else self._emulator.unit
        new, old = unit.emulator, self._emulator
        if (new.serial_port, new.gpib_only) != (old.serial_port, old.gpib_only):
            raise InputError(f"a {model} cannot have the address of a {self.model}")
        unit = dataclasses.replace(unit, serial=serial)
        self.unplug()
        bench = self._bench(unit, self._seed + zlib.crc32(serial.encode()))
        self._surroundings = dataclasses.replace(self._surroundings, bench=bench)
        self._emulator = unit.emulator(unit, self._surroundings)
        self.model = model or self.model
        self.plug_in()

    def close(self) -> None:
        """Stop serving and free the address. It is safe to call twice."""
        self._closed = True
        if self._module:
            self._module.close()
        self._server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Simulator {self.model} at {self.address}>"

    def _bench(self, unit: Unit, seed: int) -> PhysicalBench:
        return PhysicalBench(
            seed=seed,
            quality=unit.quality,
            max_frequency=unit.max_frequency,
            band_edges=unit.band_edges,
            ports=unit.ports,
            one_path=unit.one_path,
            clock=time.monotonic,
            **self._bench_options,
        )
