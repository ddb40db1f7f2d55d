"""Networks to and from scikit-rf, which vnabench does not need otherwise."""

from types import ModuleType
from typing import Any

import numpy as np

from .._errors import InputError, VnaBenchError
from .._network import Network, label, require_complete, require_single_ended
from .._noise_parameters import NoiseParameters
from .metadata_comments import comment_lines, read_notes


def from_skrf(network: Any) -> Network:
    """Convert a `skrf.Network`. For real impedances, all its wave definitions are the same."""
    skrf = _scikit_rf()
    if not isinstance(network, skrf.Network):
        raise InputError(f"from_skrf takes a skrf.Network, not a {type(network).__name__}")
    if not len(network.f):
        raise InputError("the scikit-rf network has no frequencies")
    if any(mode != "S" for mode in getattr(network, "port_modes", ())):
        raise InputError("the scikit-rf network is in mixed mode; convert it to single-ended first")
    z0 = np.asarray(network.z0, dtype=np.complex128)
    for faulty, fault in ((z0.imag, "is complex"), (z0 - z0[0], "varies with frequency")):
        if (ports := np.flatnonzero((np.abs(faulty) > 1e-12 * np.abs(z0)).any(axis=0))).size:
            raise InputError(
                f"the reference impedance of port {ports[0] + 1} {fault}; "
                "call renormalize(50) on the scikit-rf network first"
            )
    name = network.name or ""
    notes = read_notes(name or "the network", enumerate((network.comments or "").splitlines(), 1))
    return Network(
        network.f,
        network.s,
        z0[0].real,
        name=name,
        comments=notes.comments,
        history=notes.history,
        caveats=notes.caveats,
        acquisition=notes.acquisition,
        noise=_noise_of(network, skrf) if network.noisy else None,
    )


def to_skrf(network: Network) -> Any:
    """A `skrf.Network` with the same data. Our notes become comments, which `from_skrf` reads."""
    skrf = _scikit_rf()
    require_single_ended(network, "a scikit-rf network")
    try:
        require_complete(network, "a scikit-rf network")
    except InputError as error:
        raise InputError(f"{error}; to convert only one port, use subnetwork(1)") from None
    if (np.diff(network.f) <= 0).any():
        raise InputError(f"scikit-rf needs rising frequencies; use sorted() on {label(network)}")
    result = skrf.Network(
        frequency=skrf.Frequency.from_f(network.f.copy(), unit="Hz"),
        s=network.s.copy(),
        z0=np.tile(network.z0, (network.points, 1)),
        name=network.name or None,
        comments="\n".join(line.removeprefix("!").strip() for line in comment_lines(network)),
    )
    if noise := network.noise:
        carrier = _noise_carrier(skrf, noise.f, network.z0[0])
        carrier.set_noise_a(
            carrier.frequency, noise.minimum_figure_db, noise.optimum_reflection, noise.resistance
        )
        result.noise, result.noise_freq = carrier.noise, carrier.noise_freq
    return result


def _noise_of(network: Any, skrf: ModuleType) -> NoiseParameters:
    carrier = _noise_carrier(skrf, network.noise_freq.f, network.z0[0, 0].real)
    carrier.noise, carrier.noise_freq = network.noise, network.noise_freq
    return NoiseParameters(carrier.f, carrier.nfmin_db, carrier.g_opt, carrier.rn)


def _noise_carrier(skrf: ModuleType, f: Any, z0: float) -> Any:
    """An empty two-port on the noise's own grid, as scikit-rf would otherwise interpolate it."""
    frequency = skrf.Frequency.from_f(np.array(f), unit="Hz")
    return skrf.Network(frequency=frequency, s=np.zeros((len(f), 2, 2)), z0=z0)


def _scikit_rf() -> ModuleType:
    try:
        import skrf
    except ImportError as error:
        raise VnaBenchError("this needs scikit-rf; run: pip install scikit-rf") from error
    return skrf
