"""The grids of the Smith and polar charts, as lines and labels in the plane of Γ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...network import impedance, reflection
from ...network._support.arrays import ComplexArray
from .scale import minus, round_step
from .traces import Trace

_COARSE = (0.2, 0.5, 1.0, 2.0, 5.0)
_FINE = (0.1, 0.3, 0.4, 0.6, 0.8, 1.5, 3.0, 4.0, 10.0)
_PIXELS_FOR_FINE_GRID = 280
_PIXELS_BETWEEN_LINES = 64
# Markers' tags stand above their points, so the labels of the axis go below it.
_BELOW = 1 - 1j
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 241)).astype(np.complex128)


class Label(NamedTuple):
    """Text beside the point `at`, on the side that `towards` points to."""

    at: complex
    text: str
    towards: complex


@dataclass(frozen=True, eq=False)
class Grid:
    """`strong` lines are the rim and the axes. The labels are in order of importance."""

    lines: list[ComplexArray]
    strong: list[ComplexArray]
    labels: list[Label]


def smith_grid(
    z0: float | None,
    *,
    admittance: bool = False,
    centre: complex = 0,
    reach: float = 1.0,
    pixels: float = 200,
) -> Grid:
    """Lines of constant R and X in ohms, or of G and B in millisiemens; normalised without `z0`.

    The grid suits a picture that shows `reach` to either side of `centre`, in `pixels`.
    """
    # The admittance chart is the impedance chart turned by half a turn.
    turn = -1 if admittance else 1
    scale = 1.0 if z0 is None else 1000 / z0 if admittance else z0
    unit = "" if z0 is None else " mS" if admittance else " Ω"
    local = _local_grid(turn * centre, reach, pixels, scale, unit) if reach < 0.6 else None
    lines, labels = local or _whole_grid(pixels / reach, scale, unit)
    return Grid(
        [turn * line for line in lines],
        [_TURN, np.array([-1, 1], complex)],
        [Label(turn * at, text, _side(turn, towards)) for at, text, towards in labels],
    )


def polar_grid(radius: float, *, reach: float | None = None) -> Grid:
    """Rings of constant magnitude out to `radius`, and a spoke every 30°."""
    step = round_step(max(min(reach or radius, radius) / 5, radius / 100))
    rings = step * np.arange(1, math.ceil(radius / step - 1e-6))
    spokes = {angle: complex(np.exp(1j * np.radians(angle))) for angle in range(-150, 181, 30)}
    labels = [Label(ring, f"{ring:.4g}", -1 - 1j) for ring in (radius, *rings[::-1])]
    labels += [Label(radius * way, minus(f"{angle}°"), way) for angle, way in spokes.items()]
    lines = [ring * _TURN for ring in rings]
    lines += [np.array([0, radius * way]) for way in spokes.values()]
    return Grid(lines, [radius * _TURN], labels)


def polar_radius(largest: float, current: float | None = None) -> float:
    """A round radius that holds `largest`; 1 for anything passive that is not tiny."""
    if current is not None and 0.15 * current < largest <= 1.05 * current:
        return current
    return 1.0 if 0.15 < largest <= 1.05 or largest < 1e-9 else round_step(largest)


def smith_radius(largest: float, current: float | None = None) -> float:
    """The radius of a Smith chart that contains `largest`. Noise just over 1 does not change it."""
    if current is not None and max(0.75 * current, 1.0) < largest <= 1.05 * current:
        return current
    roomy = (radius for radius in (1.0, 1.1, 1.25, 1.5, 2.0, 3.0) if largest <= 1.05 * radius)
    return next(roomy, None) or round_step(largest)


def vswr_circle(ratio: float) -> ComplexArray:
    return (ratio - 1) / (ratio + 1) * _TURN


def common_z0(shown: Sequence[tuple[Trace, str]]) -> float | None:
    """The reference impedance of the curves; `None` if they differ, because labels in ohms would
    then be wrong.
    """
    impedances = {trace.z0(parameter) for trace, parameter in shown} or {50.0}
    return impedances.pop() if len(impedances) == 1 else None


def _side(turn: int, towards: complex) -> complex:
    """Labels round the rim turn with the chart; those on the axis keep their side of it."""
    return towards * turn if abs(towards) < 1.1 else complex(towards.real * turn, towards.imag)


def _whole_grid(
    radius_pixels: float, scale: float, unit: str
) -> tuple[list[ComplexArray], list[Label]]:
    values = _COARSE + (_FINE if radius_pixels > _PIXELS_FOR_FINE_GRID else ())
    lines, labels = [], [Label(0, f"{scale:.4g}{unit}", _BELOW)]
    for value in values:
        # The fine lines end before the open-circuit point, where they would merge.
        end = math.inf if value in _COARSE or value >= 10 else 2.0 if value < 1 else 5.0
        lines.append(_resistance_line(value, end))
        if value != 1:
            labels.append(Label(_gamma(value), f"{value * scale:.3g}", _BELOW))
        for x in (value, -value):
            lines.append(_reactance_line(x, end))
            labels.append(Label(_gamma(1j * x), _imaginary(x * scale, 3), _gamma(1j * x)))
    return lines, [*labels, Label(-1, "0", -1), Label(1, "∞", 1)]


def _local_grid(
    centre: complex, reach: float, pixels: float, scale: float, unit: str
) -> tuple[list[ComplexArray], list[Label]] | None:
    """Evenly stepped lines around the centre of a zoomed chart, unless the open is visible."""
    if abs(1 - centre) < 2.2 * reach:
        return None
    centre /= max(abs(centre), 1)
    z = complex(impedance(centre, 1))
    per_pixel = 2 / max(abs(1 - centre), reach) ** 2 * reach / pixels
    step = round_step(_PIXELS_BETWEEN_LINES * per_pixel * scale) / scale
    offsets = np.array(sorted(range(-30, 31), key=abs))
    resistances = step * (round(z.real / step) + offsets)
    reactances = step * (round(z.imag / step) + offsets)
    r0, x0 = resistances[0], reactances[0]
    resistances = resistances[resistances >= 0]
    along_r = np.linspace(resistances.min(), resistances.max(), 241)
    along_x = np.linspace(reactances.min(), reactances.max(), 241)
    lines = [reflection(r + 1j * along_x, 1) for r in resistances]
    lines += [reflection(along_r + 1j * x, 1) for x in reactances]
    labels = [Label(_gamma(r + 1j * x0), f"{r * scale:.6g}{unit}", _BELOW) for r in resistances]
    labels += [Label(_gamma(r0 + 1j * x), _imaginary(x * scale, 6), 1 + 1j) for x in reactances[1:]]
    return lines, labels


def _resistance_line(r: float, end: float) -> ComplexArray:
    widest = math.atan(end / (1 + r))
    return reflection(r + 1j * (1 + r) * np.tan(np.linspace(-widest, widest, 241)), 1)


def _reactance_line(x: float, end: float) -> ComplexArray:
    size = math.hypot(1, x)
    return reflection(size * np.tan(np.linspace(0, math.atan(end / size), 121)) + 1j * x, 1)


def _gamma(z: complex) -> complex:
    return (z - 1) / (z + 1)


def _imaginary(value: float, digits: int) -> str:
    return f"{'−' if value < 0 else '+'}j{abs(value):.{digits}g}"
