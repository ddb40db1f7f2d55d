"""Every target by name. vnabench is imported only inside functions, so that it is instrumented."""

from . import (
    app_files,
    calibration_files,
    instrument_replies,
    simulator_commands,
    sweep_files,
    typed_text,
)

TARGETS = {
    **sweep_files.TARGETS,
    **calibration_files.TARGETS,
    **app_files.TARGETS,
    **typed_text.TARGETS,
    **instrument_replies.TARGETS,
    **simulator_commands.TARGETS,
}
