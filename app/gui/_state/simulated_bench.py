"""The user's actions on a simulator: attaching devices and unplugging the cable."""

from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from ....network import InputError
from .instrument_worker import InstrumentWorker
from .jobs import Job
from .notices import Notices
from .worker_thread import Runner

if TYPE_CHECKING:
    from ....simulators import Simulator
    from ....simulators._internal import Attachable


class SimulatedBench(QObject):
    """With `automatic`, guided steps make their own connections. `handled` signals a manual one."""

    changed = pyqtSignal(arguments=[])
    handled = pyqtSignal(arguments=[])

    def __init__(self, link: InstrumentWorker, notices: Notices) -> None:
        super().__init__()
        self.automatic = True
        self.unplugged = False
        self._link = link
        # The cable is pulled in mid-sweep, so it cannot wait for the bench's thread.
        self._cable = Runner("cable", notices.fail)
        link.opened.connect(self._reset)

    @property
    def simulator(self) -> "Simulator | None":
        return self._link.connection and self._link.connection.simulator

    @property
    def connects_itself(self) -> bool:
        return self.automatic and self.simulator is not None

    def set_automatic(self, automatic: bool) -> None:
        self.automatic = automatic
        self.changed.emit()

    def attach(self, device: "Attachable", port: int | tuple[int, int]) -> None:
        self.handled.emit()
        self._link.perform(lambda job: simulator_of(job).attach(device, port))
        self._link.start_afresh()

    def turn_round(self) -> None:
        self.handled.emit()
        self._link.perform(lambda job: simulator_of(job).turn_round())
        self._link.start_afresh()

    def set_unplugged(self, unplugged: bool) -> None:
        if simulator := self.simulator:
            self.unplugged = unplugged
            self._cable.submit(simulator.unplug if unplugged else simulator.plug_in)
            self.changed.emit()

    def close(self) -> None:
        self._cable.close(5)

    def _reset(self) -> None:
        self.automatic, self.unplugged = True, False
        self.changed.emit()


def simulator_of(job: Job) -> "Simulator":
    if job.bench.simulator is None:
        raise InputError("this instrument is not a simulator")
    return job.bench.simulator
