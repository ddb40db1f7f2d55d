"""The calibration of the live trace, and whether it belongs to the connected instrument."""

import contextlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ....network import InputError
from ....network._internal import Sweep
from .display import Display
from .instrument_worker import InstrumentWorker
from .notices import Notices

if TYPE_CHECKING:
    from ....calibration import Calibration


class CalibrationInForce:
    """`address` is the address of the instrument that the calibration was last used with."""

    def __init__(self, link: InstrumentWorker, display: Display, notices: Notices) -> None:
        self.address = ""
        self._link, self._display, self._notices = link, display, notices

    def use(self, calibration: "Calibration | None", file: Path | None = None) -> None:
        """Apply a calibration, and restore the sweep that it was made with."""
        link = self._link
        self._notices.dismiss("calibration")
        self.address = link.address if link.connection else ""
        self._display.set_calibration(calibration, file)
        link.set_ports(calibration.ports if calibration else ())
        self.restore_sweep()

    def use_with(
        self, sweep: Sweep, calibration: "Calibration | None", file: Path | None, address: str
    ) -> None:
        """Apply a set-up's calibration. Its sweep and power may differ from the calibration's."""
        self._link.set_sweep(sweep)
        self._notices.dismiss("calibration")
        self.address = address
        self._display.set_calibration(calibration, file)
        self._link.set_ports(calibration.ports if calibration else ())
        if self._link.connection:
            self.meet_instrument(keep_power=True)

    def resume(self, calibration: "Calibration", file: Path, address: str) -> None:
        """Restore the calibration of the last run, unless an instrument is already connected."""
        if self._link.connection is None:
            self._display.set_calibration(calibration, file)
            self._link.set_ports(calibration.ports)
            self.address = address

    def restore_sweep(self) -> None:
        try:
            if calibration := self._display.calibration:
                self._link.set_sweep(calibration.sweep)
        except InputError as error:
            self._notices.warn(f"the calibration's sweep cannot be restored: {error}")

    def meet_instrument(self, *, keep_power: bool = False) -> None:
        """After connecting, turn the calibration off if it belongs to another instrument."""
        link, calibration = self._link, self._display.calibration
        if calibration and self._left_over(calibration):
            self.use(None)
            self._notices.say(
                "the calibration was for another instrument, and is off now; calibrate this one",
                "warning",
                topic="calibration",
            )
        elif calibration and not keep_power and link.require().made(calibration.acquisition):
            with contextlib.suppress(InputError):
                link.set_sweep(replace(link.sweep, power=calibration.sweep.power))
        self.address = link.address

    def _left_over(self, calibration: "Calibration") -> bool:
        """Whether it was last used with another instrument, and not opened for this one."""
        connection = self._link.require()
        if not self.address:
            return False
        moved = self.address != connection.address
        if calibration.acquisition is None:
            return moved
        # Two simulators of one model have different errors, and only their addresses differ.
        other_simulator = moved and connection.simulator is not None
        return other_simulator or not connection.made(calibration.acquisition)
