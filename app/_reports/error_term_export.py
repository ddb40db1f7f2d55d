"""Exporting the error terms and other results of a calibration, for other programs."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from ...calibration import Calibration
from ...network import CalibrationError, Network
from ...network._support.atomic_write import write_atomically
from ...network._support.csv_escape import csv_line
from .summaries import has_spare_standards


def calibration_files(calibration: Calibration) -> dict[str, Callable[[Path], None]]:
    """Each file's name, and the function that writes it."""
    networks: dict[str, Network] = dict(calibration.terms)
    networks |= {f"solved_{name}": each for name, each in calibration.solved_standards.items()}
    for port in calibration.ports:
        # A response calibration has no error boxes.
        with contextlib.suppress(CalibrationError):
            networks[f"error_box_{port}"] = calibration.error_box(port)
    if has_spare_standards(calibration):
        for name, residual in calibration.residuals.items():
            networks[f"residual_{name}"] = Network(calibration.f, residual, calibration.kit.z0)
    files = {f"{name}.s{network.ports}p": network.save for name, network in networks.items()}
    with contextlib.suppress(CalibrationError):
        table = _propagation_table(calibration)
        return files | {"propagation_constant.csv": lambda path: write_atomically(path, table)}
    return dict(files)


def _propagation_table(calibration: Calibration) -> str:
    gamma, permittivity = calibration.propagation_constant, calibration.effective_permittivity
    heading = ("frequency_hz", "alpha_np_per_m", "beta_rad_per_m", "eps_eff_re", "eps_eff_im")
    columns = (calibration.f, gamma.real, gamma.imag, permittivity.real, permittivity.imag)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return "".join(map(csv_line, (heading, *rows)))
