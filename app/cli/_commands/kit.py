"""vnabench kit"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from ..._storage.wildcards import matching_file
from .._options.common import Force, Json, quantities, text
from .._output import say, say_facts, say_json, say_rows

if TYPE_CHECKING:
    from ....calibration import Kit


def kit(
    *,
    name: Annotated[
        str | None,
        Argument(
            help="A preset, a kit file or a calibration.", metavar="[KIT]", callback=matching_file
        ),
    ] = None,
    output: Annotated[
        Path | None, text("Save the kit as a file that you can edit.", "TOML", "-o", "--output")
    ] = None,
    load_ohms: Annotated[
        list[str] | None, text("The load's measured DC resistance.", "[PORT=]OHMS")
    ] = None,
    at: Annotated[list[str] | None, text("Show each standard at this frequency.", "FREQ")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List the preset kits, or check, show and save one kit."""
    from ....calibration import PRESETS, Calibration
    from ....calibration._internal import as_kit
    from ....network import InputError
    from ..._reports.summaries import describe_kit
    from ..._storage.output_paths import claim
    from .._options.calibration import KitOptions

    if name is None:
        if output or load_ohms or at:
            raise InputError(f"name a kit: a file, or {', '.join(PRESETS)}")
        if as_json:
            return say_json({key: describe_kit(preset) for key, preset in PRESETS.items()})
        return say_rows((key, preset.source) for key, preset in PRESETS.items())
    chosen = Calibration.load(name).kit if name.lower().endswith(".vcal") else as_kit(name)
    chosen = KitOptions(load_ohms=load_ohms).chosen(chosen) or chosen
    facts = describe_kit(chosen)
    values = _values(chosen, quantities("--at", at, "Hz"))
    if output:
        claim(output, overwrite=force)
        chosen.save(output)
    say_facts(facts | ({"values": values, "file": output} if as_json else {}), as_json)
    if not as_json:
        from ....network import format_frequency

        say_rows(
            (
                format_frequency(v["frequency_hz"]),
                v["standard"],
                f"{v['magnitude']:.6f} at {v['degrees']:.4f}°",
            )
            for v in values
        )
        if output:
            say(f"Saved {output}")
    return None


def _values(kit: "Kit", frequencies: list[float]) -> list[dict[str, Any]]:
    """Each reflect's Γ, and the thru's S21."""
    import numpy as np

    return [
        {
            "frequency_hz": frequency,
            "standard": name,
            "magnitude": abs(value := kit.standard(name).network([frequency], kit.z0).s[0, -1, 0]),
            "degrees": np.angle(value, deg=True),
        }
        for frequency in frequencies
        for name in kit.standards
    ]
