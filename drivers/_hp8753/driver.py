"""The driver. It borrows the active channel, and takes one sweep for each S-parameter."""

import numpy as np

from ...network import InputError, InstrumentError
from ...network._support.arrays import ComplexArray, RealArray
from .._driver import Driver
from .._errors import BadReplyError, NoAnswerError, RefusedError, excerpt, twice
from .._transport.link import Link
from .._types import Capabilities, Identity, Readback, Scan, Setup
from .messages import HpMessenger, number
from .products import Product
from .saved_panel import SavedPanel
from .stimulus import Stimulus

_PARAMETERS = ("S11", "S21", "S12", "S22", "AR", "BR", "AB")
_STEP_SECONDS = 0.008
_NARROWEST_BANDWIDTH = 10.0
# Up to this bandwidth, even a plain sweep stops at each point.
_STEPPING_BANDWIDTH = 30.0
_BYTES_PER_POINT = 8
# Two sweeps that differ by less than this fraction of their magnitude show the same signal.
_SAME_SIGNAL = 0.05
# What is left unchecked when the analyzer lacks a query.
_UNCHECKED = {
    "STAR?": "the analyzer accepted the start frequency",
    "STOP?": "the analyzer accepted the stop frequency",
    "OUTPERRO": "the analyzer had no overload and no loss of phase lock",
}


class Hp8753Driver(Driver):
    """The driver of the family. `identity_query` is the query that this analyzer answers."""

    min_points = 3
    paths_in_turn = True

    def __init__(self, link: Link, product: Product, identity_query: str) -> None:
        super().__init__(link)
        self._product, self._identity_query = product, identity_query
        self._hp = HpMessenger(link)
        self._saved = SavedPanel(self._hp)
        self._stimulus = Stimulus(self._hp, self._saved, product)
        self._parameters: tuple[str, ...] = ()
        self._selected = ""
        self._bandwidth = _NARROWEST_BANDWIDTH
        self._owners_levels: dict[str, float | None] = {}
        self._watched: dict[str, float] = {}
        self._reverse_repeats_forward = False

    def identify(self) -> Identity:
        self.link.allow(0)
        self._hp.clear_errors()
        reply = self._hp.ask(self._identity_query)
        if not (product := Product.from_identity(reply)):
            return Identity("", reply)
        serial = product.serial
        if serial == "0":
            told = None if product.is_early else self._probe_twice("OUTPSERN")
            serial = (told or "").strip('" ')
        return Identity("HP", product.number + product.letters, serial, product.firmware)

    def describe(self) -> Capabilities:
        options = None if self._product.is_early else self._probe_twice("OUTPOPTS")
        has_test_set = True
        if self._product.may_lack_test_set(options):
            # Without a test set, S12 and S22 would look plausible but be wrong. If unsure, assume
            # none.
            has_test_set = number(self._probe_twice("TESS?") or "0", "TESS?") != 0
        return self._product.capabilities(options, has_test_set=has_test_set)

    def prepare(self, setup: Setup) -> Readback:
        self._parameters = tuple(f"S{receiver}{source}" for receiver, source in setup.paths)
        self._selected, self._watched = "", {}
        self._take_over()
        # With a two-port calibration on, the first raw array is S11 whatever is selected.
        needed_off = {"CORR": "correction", "AVERO": "averaging"}
        caveats = [
            f"it is unconfirmed that the analyzer's {what} is switched off"
            for name, what in needed_off.items()
            if not self._switch(name, False)
        ]
        # With the transform on, the start and the stop are times.
        self._switch("TIMDTRAN", False)
        if self._product.has_frequency_offset:
            self._switch("FREQOFFS", False)
        self._hp.tell("FORM2")
        bandwidth = self._set_level("IFBW", setup.bandwidth)
        self._bandwidth = bandwidth or _NARROWEST_BANDWIDTH
        power = self._set_level("POWE", setup.power)
        # The source is switched on only now, after the power has been set.
        if not self._product.is_early:
            self._switch("SOUP", True)
        return Readback(bandwidth=bandwidth, power=power, caveats=tuple(caveats))

    def measure(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        f = np.empty(scan.points)
        values = np.empty((scan.points, len(self._parameters)), complex)
        for place, part in self._stimulus.parts(scan):
            kept = min(part.points, scan.points)
            f[place] = self._tune(part)[:kept]
            # The forward parameters come first, to reduce wear of a mechanical transfer switch.
            for column, parameter in enumerate(self._parameters):
                values[place, column] = self._sweep(parameter, part.points, kept)
            self._check_for_disturbance()
        self._reverse_repeats_forward = _repeats_forward(self._parameters, values)
        return f, values

    def restore(self) -> None:
        self._hp.clear_errors()
        self._saved.restore()

    def rf_off(self) -> None:
        self._take_over()
        if not self._switch("SOUP", False):
            self._hp.tell("SOUPOFF")

    def seconds_per_point(self) -> float:
        return max(len(self._parameters), 1) * (1.2 / self._bandwidth + _STEP_SECONDS)

    def tolerance(self, scan: Scan) -> float:
        return self._product.resolution + 1e-9 * scan.stop

    def doubts(self, f: RealArray) -> tuple[str, ...]:
        doubts = [
            f"it is unconfirmed that {what}, because it does not know {query}"
            for query, what in _UNCHECKED.items()
            if query in self._hp.unknown
        ]
        if self._reverse_repeats_forward:
            doubts.append(
                "S12 and S22 are wrong: they repeat S11 and S21, so the test set drives only "
                "port 1; calibrate with the one-path method"
            )
        if not self._stimulus.steps and self._bandwidth > _STEPPING_BANDWIDTH and f[-1] > f[0]:
            doubts.append(
                "it is unconfirmed that a long cable or a narrow filter is measured correctly, "
                "because the analyzer swept without stopping at each point; a bandwidth of 30 Hz "
                "makes it stop at each point"
            )
        step = self._product.resolution
        if step > 1 and np.abs(f - step * np.round(f / step)).max() > 1:
            doubts.append(
                "it is unconfirmed that the frequencies are exact: without option 001, this "
                "analyzer tunes in steps of 100 kHz"
            )
        return tuple(doubts)

    def _take_over(self) -> None:
        self._hp.clear_errors()
        self._saved.save()
        self._hp.offer("HOLD")
        self._switch("CORR", False)
        self._saved.try_learn_string()
        self._stimulus.forget()

    def _probe_twice(self, query: str) -> str | None:
        return twice(query, lambda: self._hp.probe(query))

    def _switch(self, name: str, on: bool) -> bool:
        """Set a switch and monitor it. Returns false if the analyzer does not have it."""
        query, command = f"{name}?", f"{name}{'ON' if on else 'OFF'}"
        self._saved.note_switch(name)
        if (found := self._hp.probe_number(query)) != on:
            refusal = self._hp.offer(command)
            if found is None:
                return refusal is None
            if self._hp.probe_number(query) != on:
                raise refusal or RefusedError(
                    f"the analyzer does not obey {command!r}; change that setting by hand"
                )
        self._watched[query] = on
        return True

    def _set_level(self, name: str, value: float | None) -> float | None:
        """Set the bandwidth or the power, and return the value that the analyzer uses."""
        query = f"{name}?"
        if name not in self._owners_levels:
            self._saved.note_number(name)
            self._owners_levels[name] = twice(query, lambda: self._hp.probe_number(query))
        wanted = self._owners_levels[name] if value is None else value
        found = self._hp.probe_number(query)
        if wanted is not None and found != wanted:
            refusal = self._hp.offer(f"{name} {wanted:.12g}")
            # A wrong bandwidth only needs a caveat, but a wrong power may harm the device.
            if refusal and name == "POWE":
                raise refusal
            found = self._hp.probe_number(query)
            if found is None and not refusal:
                return wanted
        if found is not None:
            self._watched[query] = found
        return found

    def _tune(self, scan: Scan) -> RealArray:
        try:
            return self._stimulus.tune(scan)
        except InputError:
            # The frequencies may be correct, if someone has switched the transform on.
            self._require_unchanged(self._watched)
            raise

    def _sweep(self, parameter: str, points: int, kept: int) -> ComplexArray:
        if parameter != self._selected:
            self._saved.note_choice(_PARAMETERS)
            self._selected = ""
            self._hp.tell(parameter)
            self._selected = parameter
        # OPC? goes before the command to wait for, and nothing more may be sent until it answers.
        command = "OPC?;SING"
        estimate = self.patience(points) / len(self._parameters)
        self.link.allow(max(estimate, 2 * self._stimulus.seconds))
        began = self.link.now()
        try:
            done = self._hp.ask(command)
        except NoAnswerError as silence:
            raise NoAnswerError(
                f"the analyzer at {self.link.address} does not finish its sweep ({command}); "
                "check that it is switched on, and is not waiting for an external trigger"
            ) from silence
        self.link.allow(0)
        first = self.scan_period[0] if self.scan_period else began
        self.scan_period = first, began + (self.link.now() - began) * kept / points
        if number(done, command) != 1:
            raise BadReplyError(f"{command} was answered with {excerpt(done)}")
        if refusal := self._hp.refusal(command):
            raise refusal
        payload = self._hp.ask_block("OUTPRAW1", _BYTES_PER_POINT * points)
        with np.errstate(invalid="ignore"):
            return np.frombuffer(payload, ">c8", kept).astype(complex)

    def _check_for_disturbance(self) -> None:
        """Check for an overload, a loss of phase lock, or a change at the front panel."""
        if errors := "; ".join(self._hp.errors()):
            if "SOUP?" in self._watched and self._hp.probe_number("SOUP?") == 0:
                # This kind of error is not retried, as that would switch the source on again.
                raise InstrumentError(
                    f"the analyzer switched its source off and reported {errors}; lower the "
                    "power, or add an attenuator"
                )
            raise BadReplyError(f"the analyzer reported {errors}")
        self._require_unchanged(self._watched | self._stimulus.watched | {f"{self._selected}?": 1})

    def _require_unchanged(self, watched: dict[str, float]) -> None:
        for query, value in watched.items():
            if (now := self._hp.probe_number(query)) not in (None, value):
                raise BadReplyError(f"{query} went from {value:g} to {now:g} during the sweep")


def _repeats_forward(parameters: tuple[str, ...], values: ComplexArray) -> bool:
    """If the source stays at port 1, S12 and S22 only select the inputs A and B again."""
    if len(parameters) < 4:
        return False
    forward, reverse = (
        values[:, [parameters.index(name) for name in names]]
        for names in (("S11", "S21"), ("S12", "S22"))
    )
    return bool(np.linalg.norm(reverse - forward) < _SAME_SIGNAL * np.linalg.norm(forward))
