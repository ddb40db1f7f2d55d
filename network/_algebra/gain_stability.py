"""A two-port between a source and a load: reflections, gain and stability."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._network import Network, label, require_complete, require_same_grid
from .._support.arrays import BoolArray, ComplexArray, RealArray, frozen
from .._support.validation import checked_impedances
from .interconnect import require_same_impedance, star_product
from .matrices import WORST_CONDITION, per_frequency, refuse_where
from .trace_formats import reflection


@dataclass(frozen=True, eq=False)
class Source:
    """A signal source: a voltage in series with an impedance.

    Each attribute is one complex value, or one value for each frequency.

    Attributes:
        voltage: the open-circuit RMS voltage in volts.
        impedance: the internal impedance in ohms. Its resistance must not be negative.
    """

    voltage: ArrayLike
    impedance: ArrayLike = 50

    def __post_init__(self) -> None:
        try:
            voltage, z = np.array(np.broadcast_arrays(self.voltage, self.impedance), dtype=complex)
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot use this voltage and impedance: {error}") from error
        if not (np.isfinite(voltage) & np.isfinite(z) & (z.real >= 0)).all():
            raise InputError("a source needs finite values, and a resistance that is not negative")
        vars(self).update(voltage=frozen(np.array(voltage)), impedance=frozen(np.array(z)))

    def wave(self, z0: float = 50) -> ComplexArray:
        """Return the wave that the source sends into a matched line of `z0` ohms, in √W.

        bs = Vs·√Z0/(Z0 + Zs)
        """
        z0 = checked_impedances(z0, 1)[0]
        return np.asarray(self.voltage) * np.sqrt(z0) / (z0 + np.asarray(self.impedance))

    def reflection(self, z0: float = 50) -> ComplexArray:
        """Return the reflection coefficient Γs of the source, referred to `z0` ohms."""
        return reflection(self.impedance, checked_impedances(z0, 1)[0])

    @property
    def available_power(self) -> RealArray:
        """The available power in watts: |bs|²/(1 − |Γs|²), which equals |Vs|²/(4·Rs) for any Z0.

        Raises:
            InputError: the source has no resistance.
        """
        resistance = np.real(np.asarray(self.impedance))
        if not resistance.all():
            raise InputError("a source without resistance has no limit to its available power")
        return np.abs(self.voltage) ** 2 / (4 * resistance)


@dataclass(frozen=True, eq=False)
class Stability:
    """The stability factors of a two-port, with one value for each frequency.

    `k` and `mu` are infinite where no termination could make the device oscillate.

    Attributes:
        k: Rollett's factor, `(1 − |S11|² − |S22|² + |det S|²)/(2·|S12·S21|)`.
        mu: the factor μ, `(1 − |S11|²)/(|S22 − S11*·det S| + |S12·S21|)`. It is the smallest |ΓL|
            that makes the device unstable.
        determinant: det S.
    """

    k: RealArray
    mu: RealArray
    determinant: ComplexArray

    @property
    def unconditional(self) -> BoolArray:
        """True at each frequency where the device is unconditionally stable (μ > 1)."""
        return self.mu > 1


Reflection = ArrayLike | Network | Source


def input_reflection(network: Network, *, load: Reflection) -> ComplexArray:
    """Return the reflection at port 1 of a two-port with a load on port 2, for each frequency.

        Γin = S11 + S12·S21·ΓL/(1 − S22·ΓL)

    Args:
        network: a two-port with all four S-parameters.
        load: ΓL, as a reflection coefficient (not ohms) or as a one-port network.
    """
    _entries(network, "Γin")
    gamma = _reflection_at(network, 1, load)
    return star_product(network.s, gamma[:, None, None], 1, network.f)[:, 0, 0]


def output_reflection(network: Network, *, source: Reflection) -> ComplexArray:
    """Return the reflection at port 2 of a two-port with a source on port 1, for each frequency.

        Γout = S22 + S12·S21·Γs/(1 − S11·Γs)

    Args:
        network: a two-port with all four S-parameters.
        source: Γs, as a reflection coefficient (not ohms), a one-port network or a `Source`.
    """
    _entries(network, "Γout")
    gamma = _reflection_at(network, 0, source)
    return star_product(gamma[:, None, None], network.s, 1, network.f)[:, 0, 0]


def wave_gain(network: Network, *, source: Reflection = 0, load: Reflection = 0) -> ComplexArray:
    """Return the complex gain from the source's wave to the load's wave, for each frequency.

        b2/bs = S21/((1 − S11·Γs)·(1 − S22·ΓL) − S12·S21·Γs·ΓL)

    Args:
        network: a two-port with all four S-parameters.
        source: Γs, as a reflection coefficient (not ohms), a one-port network or a `Source`.
        load: ΓL, as a reflection coefficient or a one-port network.

    Raises:
        InputError: an argument is not valid, or the denominator is 0.
    """
    s11, s12, s21, s22 = _entries(network, "gain")
    gamma_s, gamma_l = _reflection_at(network, 0, source), _reflection_at(network, 1, load)
    delta = (1 - s11 * gamma_s) * (1 - s22 * gamma_l) - s12 * s21 * gamma_s * gamma_l
    why = "with this source and load, a loop has a gain of exactly 1; change one of them"
    refuse_where(network.f, np.abs(delta) * WORST_CONDITION < 1, "the gain is undefined", why)
    return s21 / delta


def transducer_gain(network: Network, *, source: Reflection = 0, load: Reflection = 0) -> RealArray:
    """Return the power in the load divided by the available power, for each frequency.

        GT = |b2/bs|²·(1 − |Γs|²)·(1 − |ΓL|²)

    The result is a ratio, not dB. The arguments are the same as for `wave_gain`.

    Raises:
        InputError: |Γs| or |ΓL| is above 1, or `wave_gain` refuses the arguments.
    """
    gain = np.abs(wave_gain(network, source=source, load=load)) ** 2
    for index, end in enumerate((source, load)):
        absorbed = 1 - np.abs(_reflection_at(network, index, end)) ** 2
        why = "give the source and the load as passive reflection coefficients, not in ohms"
        refuse_where(network.f, absorbed < -1e-9, f"|Γ| on port {index + 1} is above 1", why)
        gain *= np.maximum(absorbed, 0)
    return gain


def stability(network: Network) -> Stability:
    """Return the stability factors K and μ of a two-port.

    Raises:
        InputError: the network is not a single-ended two-port with all four S-parameters.
    """
    s11, s12, s21, s22 = _entries(network, "stability")
    determinant, feedback = s11 * s22 - s12 * s21, np.abs(s12 * s21)
    k = _ratio(1 - np.abs(s11) ** 2 - np.abs(s22) ** 2 + np.abs(determinant) ** 2, 2 * feedback)
    mu = _ratio(1 - np.abs(s11) ** 2, np.abs(s22 - determinant * s11.conj()) + feedback)
    return Stability(frozen(k), frozen(mu), frozen(determinant))


def _ratio(top: RealArray, bottom: RealArray) -> RealArray:
    # 0/0 means a lossless port that is isolated from the other: the limit of stability.
    with np.errstate(all="ignore"):
        return np.where((top == 0) & (bottom == 0), 1.0, top / bottom)


def _entries(network: Network, purpose: str) -> ComplexArray:
    if network.ports != 2:
        raise InputError(
            f"{purpose} is defined for a two-port, but {label(network)} is a {network.ports}-port"
        )
    require_complete(network, purpose)
    return network.s.reshape(-1, 4).T


def _reflection_at(network: Network, index: int, end: Reflection) -> ComplexArray:
    role = ("source", "load")[index]
    if isinstance(end, Source):
        end = end.reflection(network.z0[index])
    elif isinstance(end, Network):
        if end.ports != 1:
            raise InputError(f"the {role} must be a one-port, not a {end.ports}-port")
        require_same_grid(network, end)
        require_same_impedance(network, index, end, 0)
        end = end.s[:, 0, 0]
    return per_frequency(network.f, end, f"the {role}'s reflection")
