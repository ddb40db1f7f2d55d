"""Simulated instruments that use the real protocols, and the physical bench they measure."""

from ._catalogue import MODELS, VARIANTS
from ._faults import FAULTS
from ._physics.bench import PhysicalBench
from ._physics.devices import DEVICES, Device
from ._simulator import Simulator

__all__ = ["DEVICES", "FAULTS", "MODELS", "VARIANTS", "Device", "PhysicalBench", "Simulator"]
