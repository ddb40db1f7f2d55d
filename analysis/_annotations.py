"""The marks, spans and curves that an analysis adds to the plots. This module draws nothing."""

from dataclasses import dataclass

from ..network._support.arrays import ComplexArray, RealArray


@dataclass(frozen=True)
class FrequencyMark:
    """A labelled mark at one frequency inside the analysed span.

    Attributes:
        label: a short text to show beside the mark.
        frequency: in hertz.
        value: the value of the analysed S-parameter at this frequency.
    """

    label: str
    frequency: float
    value: complex


@dataclass(frozen=True)
class FrequencySpan:
    """A labelled range to shade, from `start` to `stop` in hertz, inside the analysed span."""

    label: str
    start: float
    stop: float


@dataclass(frozen=True, eq=False)
class ModelCurve:
    """Fitted or predicted values of the analysed S-parameter.

    The curve can be drawn like the trace, in any plot of that parameter.

    Attributes:
        label: the name of the curve, such as `"Fit"`.
        f: the frequencies in hertz, in increasing order.
        s: the complex value at each frequency.
    """

    label: str
    f: RealArray
    s: ComplexArray


@dataclass(frozen=True, eq=False)
class SmithPath:
    """A line on the Smith chart that joins the reflection coefficients `gamma`.

    All the values belong to one frequency.
    """

    label: str
    gamma: ComplexArray


@dataclass(frozen=True, eq=False)
class DerivedCurve:
    """A real quantity against frequency that needs its own axis, such as the loss of a cable.

    Attributes:
        label: the name of the curve.
        unit: the unit of `values`.
        f: the frequencies in hertz.
        values: one real value for each frequency.
    """

    label: str
    unit: str
    f: RealArray
    values: RealArray


@dataclass(frozen=True)
class Annotations:
    """Everything that a result adds to the plots of its `parameter`. Any field may be empty.

    Attributes:
        marks: the frequencies to mark.
        spans: the frequency ranges to shade.
        curves: fitted or predicted traces.
        paths: one Smith chart path for each part of a matching network, in order from the device to
            the source.
        derived: curves that are not S-parameters, such as the loss of a cable.
    """

    marks: tuple[FrequencyMark, ...] = ()
    spans: tuple[FrequencySpan, ...] = ()
    curves: tuple[ModelCurve, ...] = ()
    paths: tuple[SmithPath, ...] = ()
    derived: tuple[DerivedCurve, ...] = ()
