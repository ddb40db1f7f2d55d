"""The physical bench: the signals that an analyzer's receivers get from the attached device."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...network import InputError, Network, format_frequency
from ...network._internal import describe_frequencies
from ...network._support.arrays import ComplexArray, RealArray, frozen
from ...network._support.validation import checked_frequencies, whole_number
from .attachment import Attachable, Attachment, attachment
from .devices import DEVICES
from .front_end import graded
from .reading import ReceiverReading, ratio
from .signal_path import SampledPath, SignalPath

_REFERENCE_BANDWIDTH = 1e3


class PhysicalBench:
    """A model of an analyzer's imperfect ports, with cables, connectors and a device.

    It gives raw sweeps directly, without a server or a protocol. A `Simulator` uses one as its
    `bench`. The system impedance is 50 Ω.

    Args:
        seed: The seed for the error boxes and for all later random values.
        quality: From 0 (a poor NanoVNA) to 1 (a good PNA). `None` chooses it from the seed.
        noise: The standard deviation of the real and of the imaginary part of a raw value, at 1 kHz
            bandwidth and low frequency. It doubles towards `max_frequency`. `None` chooses a value
            that fits the quality.
        repeatability: The standard deviation of the reflection that each new connection adds at
            `max_frequency`. `None` chooses a value that fits the quality, or 0 if `noise` is 0.
        drift: The relative change of the tracking per hour. The directivity changes by a tenth of
            this.
        leakage: The linear magnitude of the signal that bypasses the device from port to port.
        cable_length: The length of each test cable, in metres.
        max_frequency: The frequency at which the imperfections reach their nominal size, in hertz.
            Higher frequencies can still be measured.
        band_edges: The frequencies at which the source's gain and phase jump, in hertz. Each is the
            lowest frequency of a band.
        ports: The number of ports, at least 2.
        one_path: If true, only port 1 drives, as on a NanoVNA.
        error_boxes: If false, the raw data equals the attached device, by default without noise.
        clock: A function that returns the time in seconds, so that the bench drifts by itself. See
            also `wait`.

    Raises:
        InputError: A value is out of range.
    """

    def __init__(
        self,
        *,
        seed: int = 0,
        quality: float | None = None,
        noise: float | None = None,
        repeatability: float | None = None,
        drift: float = 0.0,
        leakage: float = 0.0,
        cable_length: float = 0.3,
        max_frequency: float = 3e9,
        band_edges: Sequence[float] = (),
        ports: int = 2,
        one_path: bool = False,
        error_boxes: bool = True,
        clock: Callable[[], float] | None = None,
    ) -> None:
        whole_number("the seed", seed, 0)
        _require_sizes(quality=quality, noise=noise, repeatability=repeatability)
        _require_sizes(drift=drift, leakage=leakage, cable_length=cable_length)
        if (quality or 0) > 1 or ports < 2 or not max_frequency > 0:
            raise InputError(
                "a bench needs a quality up to 1, at least two ports and a max_frequency above 0 Hz"
            )
        # Use separate random streams, so that free-running sweeps do not change the other results.
        streams = np.random.default_rng(seed).spawn(4)
        design, self._contact_rng, self._asked_rng, self._unasked_rng = streams
        drawn = design.random()
        self.quality = drawn if quality is None else quality
        if noise is None:
            noise = graded(self.quality, 3e-4, 2e-5) if error_boxes else 0.0
        if repeatability is None:
            repeatability = graded(self.quality, 1e-3, 2e-4) if noise else 0.0
        self.noise, self.repeatability, self.drift = noise, repeatability, drift
        self.ports, self.one_path, self.error_boxes = ports, one_path, error_boxes
        self.band_edges = tuple(sorted(band_edges))
        self._changed_at = -np.inf
        self._path = SignalPath(
            design,
            ports=ports,
            quality=self.quality,
            top=max_frequency,
            cable_length=cable_length,
            leakage=leakage,
            band_edges=self.band_edges,
            error_boxes=error_boxes,
        )
        self._clock = clock or (lambda: 0.0)
        self._switched_on = self._clock()
        self._attachments: list[Attachment] = []
        self._flaws = np.zeros((ports, 3))
        self._unsteadiness = np.zeros((ports, 3))
        self._lock = threading.RLock()

    def attach(
        self, device: Attachable, port: int | Sequence[int] = 1, *, reverse: bool = False
    ) -> None:
        """Connect a device to the ports.

        Whatever was on those ports is removed, and loose connectors there are tightened.

        Args:
            device: A name in `DEVICES`, a `Device`, a `Network`, or a function that takes
                frequencies in hertz and returns S shaped `(points,)` or `(points, ports, ports)`.
            port: The port of a one-port device, or the ports of a larger one, such as `(3, 4)`. By
                default a two-port is connected to ports 1 and 2.
            reverse: Connect the device turned round.

        Raises:
            InputError: The device is unknown, or does not fit the ports.
        """
        new = attachment(device, port, self.ports, reverse=reverse, as_is=not self.error_boxes)
        with self._lock:
            kept = [old for old in self._attachments if not set(old.ports) & set(new.ports)]
            self._reattach([*kept, new], new.ports)

    def turn_round(self) -> None:
        """Swap the connections of ports 1 and 2, as for a one-path instrument's second sweep."""
        swapped = {1: 2, 2: 1}
        with self._lock:
            self._reattach(
                [
                    replace(each, ports=tuple(swapped.get(port, port) for port in each.ports))
                    for each in self._attachments
                ]
            )

    @contextlib.contextmanager
    def set_aside(self) -> Iterator[None]:
        """A context manager that reconnects the present devices when its block ends."""
        before = self._attachments
        try:
            yield
        finally:
            self._reattach(before)

    @property
    def attached(self) -> str:
        """A description of what is connected to the ports."""
        names = [str(each) for each in self._attachments if each.name != "nothing"]
        return ", ".join(names) or "nothing"

    def loosen(self, port: int = 1, *, size: float = 0.02) -> None:
        """Simulate a loose connector, until the next `attach` on this port.

        Its reflection changes randomly by about `size` from sweep to sweep.
        """
        self._unsettle(port, [size, size, 0])

    def move_cable(self, port: int = 1, *, size: float = 0.05) -> None:
        """Simulate a moving cable, until the next `attach` on this port.

        Its phase changes randomly by about `size` radians from sweep to sweep.
        """
        self._unsettle(port, [0, 0, size])

    def wait(self, seconds: float) -> None:
        """Apply the drift of this many seconds. It returns at once."""
        _require_sizes(seconds=seconds)
        self._switched_on -= seconds

    def truth(self, f: ArrayLike) -> Network:
        """Return the true S-parameters on all ports, at the frequencies `f` in hertz.

        A perfect calibration would give this result.

        Raises:
            InputError: An attached `Network` does not cover the frequencies.
        """
        with self._lock:
            frequencies = self._covered(f)
            return Network(frequencies, self._device(frequencies), name=self.attached)

    def measure(self, f: ArrayLike, *, bandwidth: float = 1e3, averages: int = 1) -> Network:
        """Return one raw sweep of all ports, at the frequencies `f` in hertz.

        The IF `bandwidth`, in hertz, and the number of `averages` set the noise. On a one-path
        bench only the parameters that port 1 drives are measured.

        Raises:
            InputError: An attached `Network` does not cover the frequencies.
        """
        reading = self._read(f, bandwidth, averages)
        s = np.zeros_like(reading.clean)
        measured = np.zeros((self.ports, self.ports), bool)
        measured[:, : 1 if self.one_path else None] = True
        for row, column in np.argwhere(measured).tolist():
            s[:, row, column] = reading.outgoing(row + 1, column + 1)
        return Network(reading.f, s, measured=measured)

    def switch_terms(
        self, f: ArrayLike, *, bandwidth: float = 1e3, averages: int = 1
    ) -> tuple[Network, Network]:
        """Return the forward (a2/b2) and reverse (a1/b1) switch terms, as one-port networks.

        They are measured through the attached device, so attach a thru first. The arguments are
        those of `measure`.
        """
        reading = self._read(f, bandwidth, averages)
        forward, reverse = (
            Network(reading.f, ratio(reading.incident(*path), reading.outgoing(*path)))
            for path in ((2, 1), (1, 2))
        )
        return forward, reverse

    def _reattach(self, attachments: list[Attachment], ports: Sequence[int] = ()) -> None:
        """Make new connections on `ports`, or on all ports if none are given."""
        with self._lock:
            self._attachments = sorted(attachments, key=lambda each: min(each.ports))
            for number in ports or range(1, self.ports + 1):
                self._flaws[number - 1] = self.repeatability * self._contact_rng.standard_normal(3)
                self._unsteadiness[number - 1] = 0
            self._path.forget_responses()
            self._changed_at = time.monotonic()

    def _read(self, f: ArrayLike, bandwidth: float, averages: int) -> ReceiverReading:
        if not (bandwidth > 0 and averages >= 1):
            raise InputError("the bandwidth must be above 0 Hz, and averages at least 1")
        return self._sweep(self._covered(f), bandwidth / averages, 0.0, asked=True)

    def _sweep(
        self, f: RealArray, bandwidth: float, level_db: float, *, asked: bool
    ) -> ReceiverReading:
        rng = self._asked_rng if asked else self._unasked_rng
        with self._lock:
            grid = self._path.grid(f)
            hours = (self._clock() - self._switched_on) / 3600
            clean = self._path.drifted(f, self._response(grid, rng), self.drift * hours)
            size = self.noise * np.sqrt(bandwidth / _REFERENCE_BANDWIDTH) * 10 ** (-level_db / 20)
            noise = size * grid.noise_shape if size else None
            return ReceiverReading(f, clean, grid.terminations, noise, int(rng.integers(2**63)))

    def _unsettle(self, port: int, sizes: list[float]) -> None:
        _require_sizes(size=sum(sizes))
        if port not in range(1, self.ports + 1):
            raise InputError(f"the bench has ports 1 to {self.ports}, and no port {port!r}")
        with self._lock:
            self._unsteadiness[port - 1] = sizes

    def _covered(self, f: ArrayLike) -> RealArray:
        frequencies = checked_frequencies(f)
        for each in self._attachments:
            if not (covered := each.covers(frequencies)).all():
                low, high = map(format_frequency, each.span)
                raise InputError(
                    f"{each.name} is known from {low} to {high} only, and cannot be measured "
                    f"{describe_frequencies(frequencies, ~covered)}"
                )
        return frequencies

    def _device(self, f: RealArray) -> ComplexArray:
        """S of all ports. A port is bare if nothing is on it, or outside its device's span."""
        s = DEVICES["nothing"](f) * np.eye(self.ports)
        for each in self._attachments:
            index = np.array(each.ports) - 1
            covered = np.flatnonzero(each.covers(f))
            if covered.size:
                s[np.ix_(covered, index, index)] = each.device(f[covered])
        return s

    def _response(self, grid: SampledPath, rng: np.random.Generator) -> ComplexArray:
        if not self._unsteadiness.any():
            if grid.response is None:
                grid.response = frozen(self._path.joined(grid, self._device(grid.f), self._flaws))
            return grid.response
        jolt = self._unsteadiness * rng.standard_normal(self._flaws.shape)
        return self._path.joined(grid, self._device(grid.f), self._flaws + jolt)


def read(
    bench: PhysicalBench,
    f: RealArray,
    bandwidth: float,
    level_db: float = 0.0,
    *,
    asked: bool = True,
) -> ReceiverReading:
    """One sweep for a simulated instrument, whose source is ``level_db`` above its usual level.

    ``asked`` is false for the sweeps that a free-running instrument takes by itself.
    """
    return bench._sweep(f, bandwidth, level_db, asked=asked)


def note_switching(bench: PhysicalBench) -> None:
    """Record that the attached device switched its state, without a new connection."""
    with bench._lock:
        bench._path.forget_responses()
        bench._changed_at = time.monotonic()


def changed_at(bench: PhysicalBench) -> float:
    """When the connections last changed, by ``time.monotonic``; older sweeps are stale."""
    return bench._changed_at


def _require_sizes(**sizes: float | None) -> None:
    for name, size in sizes.items():
        if size is not None and not 0 <= size < np.inf:
            raise InputError(f"{name} must be a finite number of at least 0, not {size!r}")
