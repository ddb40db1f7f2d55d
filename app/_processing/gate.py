"""The time gate, as a step of the chain."""

from dataclasses import dataclass

from ...network import InputError, Network, gate
from ...network._internal import parsed_name
from ...network._support.validation import real_number


@dataclass(frozen=True)
class Gate:
    """A time gate, which keeps or removes the responses in a range of time.

    Attributes:
        start: The start of the range, in seconds.
        stop: The end of the range, in seconds.
        parameter: The parameter to gate, such as `"S11"`; by default all measured parameters.
        reject: If true, remove the responses in the range instead of keeping them.

    Raises:
        InputError: `start` is later than `stop`, or `parameter` is not a valid name.
    """

    start: float
    stop: float
    parameter: str | None = None
    reject: bool = False

    def __post_init__(self) -> None:
        if self.parameter is not None:
            vars(self).update(parameter=str(parsed_name(self.parameter)))
        if real_number("the gate's start", self.start) > real_number("the gate's stop", self.stop):
            raise InputError("a gate must start before it stops")

    def apply(self, network: Network) -> Network:
        """Return the gated network. The gate is added to its `history`.

        Raises:
            InputError: The network or this range of time is not suitable for a gate.
        """
        for name in network.parameters if self.parameter is None else (self.parameter,):
            network = gate(network, self.start, self.stop, name, reject=self.reject)
        return network
