"""Standards as data sheets model them: a circuit behind an offset line."""

import numbers
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...network import CalibrationError, InputError
from ...network._internal import two_by_two
from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.units import format_frequency, format_quantity
from ...network._support.validation import real_number
from .standards import Standard, check_size

_FREE_SPACE_OHMS = 376.730313


@dataclass(frozen=True, kw_only=True)
class _Offset(Standard):
    """A coaxial line whose loss grows with the root of frequency, as kit data sheets model it.

    With k = √(f / 1 GHz):  a = loss·delay·k / (2·Z0),  γl = a + j(ω·delay + a),
    Zc = Z0 + (1 − j)·loss·k / (2ω).

    With a ``cutoff`` it is a rectangular waveguide in its TE10 mode, and ``delay`` is its length
    over the speed of light. With d = √(1 − (fc/f)²), and η for the impedance of free space:

        γl = loss·delay/η · √(f/fc) · (1 + 2·height_to_width·(fc/f)²)/d + jω·delay·d,   Zc = Z0
    """

    delay: float = 0.0
    loss: float = 0.0
    offset_z0: float | None = None
    cutoff: float | None = None
    height_to_width: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size("offset delay", self.delay, "s", -100e-9, 100e-9, smallest=1e-17)
        check_size("offset loss", self.loss, "Ω/s", 0, 1e12, smallest=1e5)
        check_size("offset impedance", self.offset_z0, "Ω", 1, 1000)
        check_size("cut-off frequency", self.cutoff, "Hz", 1e8, 5e12)
        check_size("waveguide's height-to-width ratio", self.height_to_width, "", 0.01, 1)

    def _require_above_cutoff(self, f: RealArray) -> None:
        if self.cutoff and f.min() <= self.cutoff:
            raise CalibrationError(
                "its waveguide does not propagate at or below the cut-off of "
                f"{format_frequency(self.cutoff)}, but the sweep starts at "
                f"{format_frequency(f.min())}; start higher, usually at "
                f"{format_quantity(1.25 * self.cutoff, 'Hz', 3)}"
            )

    def _line(self, f: RealArray, z0: float) -> tuple[ComplexArray, ComplexArray]:
        """The offset's reflection and transmission between two ports of ``z0``."""
        line_z0 = self.offset_z0 or z0
        one_way, impedance = (
            (self._waveguide(f, self.cutoff), line_z0) if self.cutoff else self._coax(f, line_z0)
        )
        step = (impedance - z0) / (impedance + z0)
        echoes = 1 / (1 - (step * one_way) ** 2)
        return step * (1 - one_way**2) * echoes, one_way * (1 - step**2) * echoes

    def _waveguide(self, f: RealArray, cutoff: float) -> ComplexArray:
        squared = (cutoff / f) ** 2
        dispersion = np.sqrt(1 - squared)
        walls = np.sqrt(f / cutoff) * (1 + 2 * self.height_to_width * squared) / dispersion
        nepers = self.loss * self.delay / _FREE_SPACE_OHMS * walls
        return np.exp(-nepers - 2j * np.pi * f * self.delay * dispersion)

    def _coax(self, f: RealArray, line_z0: float) -> tuple[ComplexArray, ComplexArray]:
        """The transmission and the impedance."""
        skin = np.sqrt(f / 1e9)
        omega = 2 * np.pi * f
        nepers = self.loss * self.delay / (2 * line_z0) * skin
        one_way = np.exp(-nepers - 1j * (omega * self.delay + nepers))
        # Zc is undefined at 0 Hz, but the line has no electrical length there, so any value works.
        return one_way, line_z0 + (1 - 1j) * self.loss * skin / (2 * np.where(f > 0, omega, 1))

    def _describe_waveguide(self) -> str:
        return f", in waveguide cut off at {format_frequency(self.cutoff)}" if self.cutoff else ""

    def _describe_offset(self) -> str:
        if not self.delay:
            return ""
        loss = f", {format_quantity(self.loss, 'Ω/s')}" if self.loss else ""
        impedance = f", {self.offset_z0:g} Ω" if self.offset_z0 else ""
        return f"{format_quantity(self.delay, 's', 6)} one way{loss}{impedance}"


@dataclass(frozen=True, kw_only=True)
class _Terminated(_Offset):
    def _s(self, f: RealArray, z0: float) -> ComplexArray:
        self._require_above_cutoff(f)
        end = self._termination(f, z0)
        if not self.delay:
            return end
        reflection, transmission = self._line(f, z0)
        return reflection + transmission**2 * end / (1 - reflection * end)

    @abstractmethod
    def _termination(self, f: RealArray, z0: float) -> ComplexArray:
        """Γ of the termination, referred to the system impedance and not to the line."""

    @abstractmethod
    def _describe_termination(self) -> str: ...

    def __str__(self) -> str:
        offset = self._describe_offset()
        behind = f" behind {offset}" if offset else ""
        return self._describe_termination() + behind + self._describe_waveguide()


@dataclass(frozen=True, kw_only=True)
class Open(_Terminated):
    """An open standard: a fringing capacitance at the end of an offset line.

        C = C0 + C1·f + C2·f² + C3·f³

    All arguments are keywords, in SI units. It also takes the uncertainties of `Standard`. An open
    cannot have a `cutoff`, because an open waveguide radiates.

    Attributes:
        c: C0 to C3, in F, F/Hz, F/Hz² and F/Hz³. Missing coefficients are 0.
        delay: The one-way delay of the offset, in seconds.
        loss: The loss of the offset at 1 GHz, in Ω/s.
        offset_z0: The impedance of the offset, in ohms. The default is the system impedance.

    Raises:
        InputError: A value is outside its plausible range, which suggests a wrong unit.
    """

    c: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "c", _checked_polynomial("C", self.c, "F", 20e-12))
        if self.cutoff:
            raise InputError(
                "an open waveguide radiates, so it cannot be an open standard; use an offset "
                "short, or define the open end by data"
            )

    def _termination(self, f: RealArray, z0: float) -> ComplexArray:
        if not any(self.c):
            return np.full(len(f), 1 + 0j)
        admittance = 2j * np.pi * z0 * f * polyval(f, self.c)
        return (1 - admittance) / (1 + admittance)

    def _describe_termination(self) -> str:
        return f"open of {format_quantity(self.c[0], 'F', 6)}" if any(self.c) else "ideal open"


@dataclass(frozen=True, kw_only=True)
class Short(_Terminated):
    """A short standard: an inductance at the end of an offset line.

        L = L0 + L1·f + L2·f² + L3·f³

    All arguments are keywords, in SI units. It also takes the uncertainties of `Standard`.

    Attributes:
        l: L0 to L3, in H, H/Hz, H/Hz² and H/Hz³. Missing coefficients are 0.
        delay: The one-way delay of the offset, in seconds. For a waveguide, its length divided by
            the speed of light.
        loss: The loss of the offset, in Ω/s; for coax, at 1 GHz.
        offset_z0: The impedance of the offset, in ohms. The default is the system impedance.
        cutoff: A cut-off frequency in hertz makes the offset a rectangular waveguide (TE10).
        height_to_width: The aspect ratio of the waveguide. It affects only the loss.

    Raises:
        InputError: A value is outside its plausible range, which suggests a wrong unit.
    """

    l: tuple[float, ...] = ()  # noqa: E741 - the data sheets' letter, as c is for the open

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "l", _checked_polynomial("L", self.l, "H", 50e-9))

    def _termination(self, f: RealArray, z0: float) -> ComplexArray:
        if not any(self.l):
            return np.full(len(f), -1 + 0j)
        impedance = 2j * np.pi * f * polyval(f, self.l)
        return (impedance - z0) / (impedance + z0)

    def _describe_termination(self) -> str:
        return f"short of {format_quantity(self.l[0], 'H', 6)}" if any(self.l) else "ideal short"


@dataclass(frozen=True, kw_only=True)
class Load(_Terminated):
    """A load standard: a resistor with parasitics, at the end of an offset line.

    The offset has the same arguments as that of `Short`. The load also takes the uncertainties of
    `Standard`.

    Attributes:
        resistance: The DC resistance in ohms, as an ohmmeter reads it. The default is the system
            impedance.
        inductance: The inductance in series with the resistor, in henries.
        capacitance: The capacitance across the resistor and the inductance, in farads.
    """

    resistance: float | None = None
    inductance: float = 0.0
    capacitance: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size("load resistance", self.resistance, "Ω", 0.5, 5000)
        check_size("load inductance", self.inductance, "H", -50e-9, 50e-9, smallest=1e-18)
        check_size("load capacitance", self.capacitance, "F", -20e-12, 20e-12, smallest=1e-21)

    def _termination(self, f: RealArray, z0: float) -> ComplexArray:
        resistance = self.resistance or z0
        if not (self.inductance or self.capacitance):
            return np.full(len(f), complex((resistance - z0) / (resistance + z0)))
        j_omega = 2j * np.pi * f
        admittance = z0 * (
            1 / (resistance + j_omega * self.inductance) + j_omega * self.capacitance
        )
        return (1 - admittance) / (1 + admittance)

    def _describe_termination(self) -> str:
        parts = [f"load of {self.resistance:g} Ω" if self.resistance else "matched load"]
        if self.inductance:
            parts.append(f"{format_quantity(self.inductance, 'H')} in series")
        if self.capacitance:
            parts.append(f"{format_quantity(self.capacitance, 'F')} across")
        return ", ".join(parts)


@dataclass(frozen=True, kw_only=True)
class Thru(_Offset):
    """A thru standard: a line between two ports. With no `delay` it is a flush thru.

    The line has the same arguments as the offset of `Short`: `delay`, `loss`, `offset_z0`, `cutoff`
    and `height_to_width`. The thru also takes the uncertainties of `Standard`.
    """

    @property
    def ports(self) -> int:
        """The number of ports, which is 2."""
        return 2

    def _s(self, f: RealArray, z0: float) -> ComplexArray:
        self._require_above_cutoff(f)
        if not self.delay:
            return np.broadcast_to(np.array([[0, 1], [1, 0]], complex), (len(f), 2, 2))
        reflection, transmission = self._line(f, z0)
        return two_by_two(reflection, transmission, transmission, reflection)

    def __str__(self) -> str:
        line = f"thru of {self._describe_offset()}" if self.delay else "flush thru"
        return line + self._describe_waveguide()


CIRCUITS = {"short": Short, "open": Open, "load": Load, "thru": Thru}


def _checked_polynomial(
    letter: str, coefficients: tuple[float, ...], unit: str, largest: float
) -> tuple[float, ...]:
    values = (coefficients,) if isinstance(coefficients, numbers.Real) else tuple(coefficients)
    if len(values) > 4:
        raise InputError(f"{letter} has four coefficients at most, not {len(values)}")
    for order, value in enumerate(values):
        # At 1 GHz, each term has the same limit as the constant term.
        limit = largest / 1e9**order
        per_hertz = ("", "/Hz", "/Hz²", "/Hz³")[order]
        size = abs(real_number(f"{letter}{order}", value))
        if size > limit or 0 < size < limit * 1e-15:
            raise InputError(
                f"{letter}{order} = {value:g} {unit}{per_hertz} is far too "
                f"{'large' if size > limit else 'small'}; check its multiplier"
            )
    return tuple(float(value) for value in values)
