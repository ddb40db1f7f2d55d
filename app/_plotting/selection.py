"""Which parameters a plot of the window shows, where a trace has too many to show them all."""

from collections.abc import Sequence

from ...network._internal import parsed_name
from .traces import Trace
from .views import Selection, selected

MOST_AT_ONCE = 4


def leading_parameters(parameters: Sequence[str]) -> tuple[str, ...]:
    """The parameters to show first: the reflections, and the transmissions from the first port.

    Of mixed-mode data, the response to a common-mode drive is left out.
    """
    if len(parameters) <= MOST_AT_ONCE:
        return tuple(parameters)
    names = [name for name in map(parsed_name, parameters) if name.modes[1:] != "c"]
    first = min((name.source for name in names), default=0)
    reflections = [name for name in names if name.is_reflection]
    driven = [name for name in names if name.source == first != name.receiver]
    leading = (*reflections[:MOST_AT_ONCE], *driven[:MOST_AT_ONCE])
    return tuple(map(str, leading)) or tuple(parameters[:MOST_AT_ONCE])


def in_sight(view: str, selection: Selection, traces: Sequence[Trace]) -> tuple[str, ...]:
    """`selected`, but a group holds only each trace's leading parameters.

    A plot of S21 shows Sdd21 while the trace is mixed-mode, and the reverse.
    """
    names = selected(view, selection, traces)
    if isinstance(selection, tuple):
        return names or selected(view, tuple(map(counterpart, selection)), traces)
    leading = {name for trace in traces for name in leading_parameters(trace.parameters)}
    return tuple(name for name in names if name in leading) or names[:MOST_AT_ONCE]


def counterpart(parameter: str) -> str:
    """Sdd21 for S21, and S21 for Sdd21. Other mixed-mode parameters have none, and stay."""
    name = parsed_name(parameter)
    return str(name._replace(modes={"": "dd", "dd": ""}.get(name.modes, name.modes)))
