"""The checks that the doctor runs. They need no standards, and never raise the power."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...network import InputError, InstrumentError, Network, format_frequency
from ...network._internal import Sweep, describe_grid
from .._errors import LinkError, NoAnswerError, WrongInstrumentError
from .._instrument import Instrument, driver_of, lent_driver
from .._scpi.dialect import Dialect
from .._transport.transcript import ReplayError
from .._types import Scan, Setup

Verdict = Literal["pass", "warn", "fail", "skip"]
_Outcome = tuple[Verdict, str]

_POINTS = 21
_LONGEST_JOINED_SWEEP = 1100
_REPEATABLE = 0.05
# After this many checks in a row without an answer, the rest would only time out.
_MOST_SILENCES = 2
_NO_SWEEP = "it needs a sweep, and none has worked"
_UNREADABLE = "this firmware does not report the current value, so it could not be restored"


@dataclass(frozen=True)
class Check:
    """The result of one check of an instrument.

    Attributes:
        name: what was checked, such as `"sweep"`.
        verdict: `"pass"`, `"warn"`, `"fail"` or `"skip"`.
        detail: an explanation for the user.
    """

    name: str
    verdict: Verdict
    detail: str


class Examination:
    """Each check compares the instrument with itself, so any device may stay connected."""

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self._capabilities = instrument.capabilities
        start = max(self._capabilities.min_frequency, 20e6)
        self._sweep = Sweep(start, min(start + 100e6, self._capabilities.max_frequency), _POINTS)
        self._first: Network | None = None
        self._failures: dict[str, str] = {}
        self._silences = 0

    def run(self) -> Iterator[Check]:
        """Run every check, even after failures. The first successful sweep is the reference."""
        checks = {
            "limits": self._limits,
            "sweep": self._first_sweep,
            "raw data": self._raw,
            "fresh data": self._fresh,
            "two ports": self._two_ports,
            "logarithmic sweep": self._logarithmic,
            "segmented sweep": self._segmented,
            "long sweep": self._long,
            "bandwidth": self._bandwidth,
            "power": self._power,
            "switch terms": self._switch_terms,
            "source off": self._source_off,
            "reconnect": self._reconnect,
        }
        if isinstance(driver := driver_of(self._instrument), Dialect):
            checks["commands"] = lambda: self._commands(driver)
        for name, check in checks.items():
            yield Check(name, *self._outcome(name, check))

    def _outcome(self, name: str, check: Callable[[], _Outcome]) -> _Outcome:
        if self._silences >= _MOST_SILENCES:
            return "skip", "the instrument no longer answers"
        try:
            outcome = check()
        except ReplayError:
            raise
        except (InstrumentError, InputError) as error:
            is_gone = isinstance(error, NoAnswerError | LinkError | WrongInstrumentError)
            self._silences = self._silences + 1 if is_gone else 0
            earlier = self._failures.setdefault(str(error), name)
            return "fail", str(error) if earlier == name else f"the same error as in {earlier!r}"
        if outcome[0] != "skip":
            self._silences = 0
        return outcome

    def _commands(self, driver: Dialect) -> _Outcome:
        """A sweep stops at the first refused command. If one failed, find the other refusals."""
        obstacles = []
        if self._failures:
            ports = (1, 2)[: self._capabilities.ports]
            sources = (1,) if self._capabilities.one_path else ports
            setup = Setup(paths=tuple((port, source) for source in sources for port in ports))
            with lent_driver(self._instrument):
                obstacles = driver.survey(setup, Scan(self._sweep.start, self._sweep.stop, _POINTS))
        needed = {refusal.command: refusal.answer for refusal in obstacles}
        others = {key: answer for key, answer in driver.scpi.refused.items() if key not in needed}
        rest = "refused" if self._failures else "refused, but not needed"
        groups = {"refused, and needed": needed, rest: others}
        detail = "; ".join(f"{title}: {_listed(group)}" for title, group in groups.items() if group)
        return "fail" if needed else "pass", detail or "the instrument refused no command"

    def _limits(self) -> _Outcome:
        capabilities = self._capabilities
        valid = (
            0 <= capabilities.min_frequency < capabilities.max_frequency
            and capabilities.max_points > 1
        )
        return "pass" if valid else "fail", (
            f"{format_frequency(capabilities.min_frequency)} to "
            f"{format_frequency(capabilities.max_frequency)}, "
            f"{capabilities.max_points} points a scan, {capabilities.ports} ports"
        )

    def _first_sweep(self) -> _Outcome:
        self._first = self._instrument.sweep(self._sweep)
        return "pass", describe_grid(self._first.f)

    def _raw(self) -> _Outcome:
        if self._first is None:
            return "skip", _NO_SWEEP
        if self._first.caveats:
            return "warn", "; ".join(self._first.caveats)
        return "pass", "the instrument's own correction is off or bypassed"

    def _fresh(self) -> _Outcome:
        if self._first is None:
            self._first = self._instrument.sweep(self._sweep)
        again = self._instrument.sweep(self._sweep)
        if np.array_equal(again.s, self._first.s):
            return "warn", "two sweeps are equal to the last digit, which noise should prevent"
        return self._agreement(again)

    def _two_ports(self) -> _Outcome:
        if self._capabilities.ports < 2:
            return "skip", "the instrument has one port"
        return self._agreement(self._instrument.sweep(self._sweep, ports=(1, 2)))

    def _logarithmic(self) -> _Outcome:
        return self._agreement(self._instrument.sweep(replace(self._sweep, spacing="log")))

    def _segmented(self) -> _Outcome:
        f = self._sweep.frequencies
        segments = [(f[0], f[0], 1), (f[4], f[8], 5), (f[10], f[-1], 6)]
        return self._agreement(self._instrument.sweep(Sweep.segmented(segments, averages=2)))

    def _long(self) -> _Outcome:
        if self._capabilities.max_points > _LONGEST_JOINED_SWEEP:
            return "skip", "a sweep longer than one scan would take too long"
        points = (self._capabilities.max_points // (_POINTS - 1) + 1) * (_POINTS - 1) + 1
        return self._agreement(self._instrument.sweep(replace(self._sweep, points=points)))

    def _bandwidth(self) -> _Outcome:
        if not self._capabilities.bandwidths:
            return "skip", "it cannot be set"
        if self._first is None:
            return "skip", _NO_SWEEP
        if (now := self._settings(self._first).bandwidth) is None:
            return "skip", _UNREADABLE
        others = [choice for choice in self._capabilities.bandwidths if choice != now]
        wanted = min(others or [now], key=lambda choice: abs(np.log(choice / 1e3)))
        network = self._instrument.sweep(replace(self._sweep, bandwidth=wanted))
        return self._read_back(network, f"{format_frequency(wanted)} was set")

    def _power(self) -> _Outcome:
        if not self._capabilities.power_range:
            return "skip", "it cannot be set"
        if self._first is None:
            return "skip", _NO_SWEEP
        now = self._settings(self._first).power
        # Automatic power also reads as None. It is unreadable only if the bandwidth is None too.
        if now is None and self._settings(self._first).bandwidth is None:
            return "skip", _UNREADABLE
        wanted = max(self._capabilities.power_range[0], -np.inf if now is None else now - 1)
        network = self._instrument.sweep(replace(self._sweep, power=wanted))
        return self._read_back(network, f"{wanted:g} ({self._capabilities.power_unit}) was set")

    def _switch_terms(self) -> _Outcome:
        if not self._capabilities.switch_terms:
            return "skip", "the instrument cannot measure them"
        self._instrument.switch_terms(self._sweep)
        return "pass", "they can be read; their values mean something only with a thru"

    def _source_off(self) -> _Outcome:
        if not self._capabilities.rf_off:
            return "skip", "the instrument cannot switch its source off"
        self._instrument.rf_off()
        return self._agreement(self._instrument.sweep(self._sweep))

    def _reconnect(self) -> _Outcome:
        self._instrument.reconnect()
        return self._agreement(self._instrument.sweep(self._sweep))

    def _agreement(self, network: Network) -> _Outcome:
        """Compare S11 with the first sweep's, at the frequencies that they share."""
        if (first := self._first) is None:
            self._first = network
            return "pass", f"{network.points} points; it is the first sweep that has worked"
        nearest = np.abs(network.f[:, None] - first.f).argmin(axis=0)
        shared = np.abs(network.f[nearest] - first.f) <= 1e-4 * first.f
        apart = np.abs(network.s[nearest, 0, 0] - first.s[:, 0, 0])[shared].max(initial=0)
        detail = f"{network.points} points; S11 is within {apart:.2g} of the first sweep"
        if apart > _REPEATABLE or not shared.any():
            return "fail", (
                f"{detail}, which is too large a difference unless something on port 1 was moved"
            )
        return "pass", detail

    def _read_back(self, network: Network, detail: str) -> _Outcome:
        known = () if self._first is None else self._first.caveats
        new = [caveat for caveat in network.caveats if caveat not in known]
        return ("warn", "; ".join(new)) if new else ("pass", detail)

    def _settings(self, network: Network) -> Sweep:
        return network.acquisition.sweep if network.acquisition else self._sweep


def _listed(refused: dict[str, str]) -> str:
    """List the commands, grouped by their error."""
    by_answer: dict[str, list[str]] = {}
    for command, answer in refused.items():
        by_answer.setdefault(answer, []).append(command)
    return "; ".join(f"{', '.join(group)} ({answer})" for answer, group in by_answer.items())
