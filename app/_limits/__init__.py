"""The limit test that scripts, the commands and the window all use."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...network import Caveat, InputError, Network
from ...network._internal import is_raw
from ...network._support.atomic_write import PathLike
from .evaluate import Interval, LimitReport, LimitResult, judge, withheld
from .evaluate_figures import figure_judge
from .figure_limit import FigureLimit
from .limit import Limit
from .toml_file import read_limits, write_limits
from .verdict import BLOCKING

if TYPE_CHECKING:
    from ...analysis import TraceUncertainty

__all__ = ["FigureLimit", "Limit", "LimitReport", "LimitResult", "Limits"]


@dataclass(frozen=True, init=False)
class Limits:
    """A set of limits. A sweep passes only if it meets all of them.

    You can iterate over the limits and count them with `len`.

    Args:
        limits: One or more `Limit` or `FigureLimit` objects.
        name: A name for the set.

    Raises:
        InputError: `limits` is empty or contains something else.
    """

    limits: tuple[Limit | FigureLimit, ...]
    name: str

    def __init__(self, limits: Iterable[Limit | FigureLimit], *, name: str = "") -> None:
        vars(self).update(limits=tuple(limits), name=name)
        if not self.limits or not all(
            isinstance(limit, Limit | FigureLimit) for limit in self.limits
        ):
            raise InputError("Limits takes a list of at least one Limit")

    @classmethod
    def load(cls, path: PathLike) -> "Limits":
        """Read limits from a TOML file.

        Raises:
            FileError: The file cannot be read, or a limit in it is not valid.
        """
        name, limits = read_limits(path)
        return cls(limits, name=name)

    def save(self, path: PathLike) -> None:
        """Write the limits to a TOML file. An existing file is replaced atomically.

        Raises:
            FileError: The file cannot be written.
        """
        write_limits(path, self.name, self.limits)

    def check(
        self,
        network: Network,
        *,
        interval: Interval | None = None,
        accept_findings: bool = False,
        uncertainty: "TraceUncertainty | None" = None,
    ) -> LimitReport:
        """Test the measured points of a network, and return a `LimitReport`.

        A limit that cannot be checked, for example because the sweep does not cover its range, does
        not pass.

        Args:
            network: The S-parameters to test.
            interval: A function that gives the guard band. It is called with a parameter and a
                quantity (`"dB"`, `"magnitude"`, `"VSWR"`, `"phase"` or `"group delay"`). It returns
                two arrays: the lower and upper end of the uncertainty interval at each point. The
                whole interval must meet the limit. For phase, the interval must lie around the
                measured angle, without wrapping.
            accept_findings: Test the trace even if the checks found a mistake in its calibration.
                Also test the frequency ranges that its caveats mark as spoiled.
            uncertainty: The uncertainty of the network. If `interval` is given too, it is used as
                the guard band of each `FigureLimit`.
        """
        judge_figure = figure_judge(network, uncertainty, interval is not None, accept_findings)
        results = tuple(
            judge(limit, network, interval, accept_findings)
            if isinstance(limit, Limit)
            else judge_figure(limit)
            for limit in self.limits
        )
        report = LimitReport(results, interval is not None, network.caveats, is_raw(network))
        for caveat in () if accept_findings else network.caveats:
            if caveat.kind in BLOCKING and not caveat.ranges:
                return withheld(
                    report, Caveat(f"inconclusive: {BLOCKING[caveat.kind]}", caveat.kind)
                )
        return report

    def __iter__(self) -> Iterator[Limit | FigureLimit]:
        return iter(self.limits)

    def __len__(self) -> int:
        return len(self.limits)
