"""How the analyzer writes numbers, arrays and traces."""

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray

_BINARY = {"FORM2": ">f4", "FORM3": ">f8", "FORM5": "<f4"}
_FLOOR = 1e-10


def spelt(value: float) -> str:
    """24 characters, with blanks for leading zeros."""
    return f"{value:24.15E}"


def block(payload: bytes, form: str = "FORM1") -> bytes:
    """No line feed follows a block."""
    return b"#A" + len(payload).to_bytes(2, "little" if form == "FORM5" else "big") + payload


def array(values: ComplexArray, form: str) -> bytes:
    pairs = np.ascontiguousarray(values, complex).view(float)
    if form == "FORM4":
        return (("%24.15E,%24.15E\n" * len(values)) % tuple(pairs)).encode()
    if form == "FORM1":
        # The real format is not published, so only its size is simulated.
        return block(bytes(6 * len(values)))
    return block(pairs.astype(_BINARY[form]).tobytes(), form)


def displayed(f: RealArray, s: ComplexArray, display: str) -> ComplexArray:
    """The two numbers of each point on the screen, as a real and an imaginary part."""
    size = np.maximum(np.abs(s), _FLOOR)
    match display:
        case "SMIC" | "POLA":
            return s
        case "LOGM":
            first = 20 * np.log10(size)
        case "PHAS":
            first = np.angle(s, deg=True)
        case "DELA" if len(f) > 1 and np.diff(f).all():
            first = -np.gradient(np.unwrap(np.angle(s)), f) / (2 * np.pi)
        case "SWR":
            first = (1 + size) / np.maximum(1 - size, _FLOOR)
        case _:
            first = {"LINM": size, "REAL": s.real, "IMAG": s.imag}.get(display, 0 * size)
    return first.astype(complex)
