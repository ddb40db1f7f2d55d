"""A port's error network as a two-port, for other programs."""

from ...network._internal import two_by_two
from ...network._support.arrays import ComplexArray, RealArray
from .._methods.shared.root_choice import transmission_root
from .error_model import ErrorModel, ErrorNetwork


def error_box(f: RealArray, model: ErrorModel, index: int, port: ErrorNetwork) -> ComplexArray:
    """S of a port's box, with its port 1 towards the analyzer.

    One port determines only the product tt′, so it is split evenly. If a thru was measured, the
    other boxes are split so that the transmission from the first port is the measured one.
    """
    ahead = model.drive(0, index or None)
    first = ahead.error_network
    if index and first and ahead.load_match is not None and ahead.transmission_tracking is not None:
        beyond = ahead.load_match - port.source_match
        switch_term = beyond / (port.tracking + port.directivity * beyond)
        through_both = ahead.transmission_tracking * (1 - port.directivity * switch_term)
        back = through_both / transmission_root(f, first.tracking).values
    else:
        back = transmission_root(f, port.tracking).values
    return two_by_two(port.directivity, back, port.tracking / back, port.source_match)
