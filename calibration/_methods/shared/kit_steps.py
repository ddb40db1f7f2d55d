"""The short, open and load steps for a kit that replaces some of them with other standards."""

from collections.abc import Sequence
from dataclasses import replace

from ....network import CalibrationError, format_frequency
from ..._kits.circuit_models import Short
from ..._kits.kit import REFLECTS, Kit
from ..._kits.sliding_load import SlidingLoad
from ..base import Slide, Step


def for_kit(steps: tuple[Step, ...], kit: Kit, lowest_frequency: float | None) -> tuple[Step, ...]:
    """Add a sliding load's positions, and offset shorts if the kit lacks an open or a load.

    ``lowest_frequency`` is that of the sweep, if it is known yet.
    """
    shorts = (name for name, each in kit.standards.items() if isinstance(each, Short))
    if not (kit.extras or kit.sliding_loads) and all(name.startswith("short") for name in shorts):
        return steps
    usual = [step for step in steps if step.standard in REFLECTS and step.definition]
    changed: dict[Step, list[Step]] = {}
    for at in dict.fromkeys(step.at for step in usual):
        on_port = {step.standard: step for step in usual if step.at == at}
        if len(on_port) == len(REFLECTS):
            changed |= _on_port(on_port, steps, kit, lowest_frequency)
    return tuple(each for step in steps for each in changed.get(step, [step]))


def is_in_kit(step: Step, kit: Kit) -> bool:
    """Whether the kit has a usual step's standard, which for the load may be a sliding one."""
    slides_instead = step.standard == "load" and _sliding_load_for(kit, step) is not None
    return slides_instead or kit.defines(step.definition or "")


def stand_ins(measured: Sequence[Step]) -> dict[str, tuple[str, ...]]:
    """The steps that replace each usual step, except for those of a sliding load."""
    found: dict[str, tuple[str, ...]] = {}
    for step in measured:
        if step.stands_for and not step.position:
            found[step.stands_for] = (*found.get(step.stands_for, ()), step.name)
    return found


def slides(measured: Sequence[Step], kit: Kit) -> dict[str, Slide]:
    """Each sliding load whose first position is measured, by the name of its port's load step."""
    found = {}
    for first in measured:
        sliding = kit.standard(first.definition or "") if first.position == 1 else None
        if first.stands_for and isinstance(sliding, SlidingLoad):
            on_port = [s for s in measured if s.at == first.at and s.name != first.stands_for]
            found[first.stands_for] = Slide(
                first.at[0],
                tuple(step.name for step in on_port if step.position),
                tuple(step.name for step in on_port if not step.position),
                sliding.min_frequency or 0.0,
            )
    return found


def _sliding_load_for(kit: Kit, load: Step) -> str | None:
    """The kit's sliding load for a load step. A port with its own short needs its own."""
    suffix = (load.definition or "").removeprefix("load")
    names = [f"sliding_load{suffix}"]
    if f"short{suffix}" not in kit.standards:
        names.append("sliding_load")
    return next((name for name in names if isinstance(kit.standards.get(name), SlidingLoad)), None)


def _on_port(
    usual: dict[str, Step], steps: tuple[Step, ...], kit: Kit, lowest_frequency: float | None
) -> dict[Step, list[Step]]:
    load, sliding = usual["load"], _sliding_load_for(kit, usual["load"])
    defined = [step for step in usual.values() if kit.defines(step.definition or "")]
    changed = {step: [_named_as_offset_short(step, kit)] for step in defined}
    if sliding:
        changed[load] = _sliding_steps(load, kit, sliding, lowest_frequency)
    missing = [step for step in usual.values() if step not in changed]
    taken_already = any(step.definition in kit.extras for step in steps)
    if missing and (taken_already or len(kit.extras) >= len(missing)):
        changed |= {step: [] for step in missing}
        if not taken_already:
            changed[missing[0]] = [_in_place_of(missing[0], name, name) for name in kit.extras]
    return changed


def _named_as_offset_short(step: Step, kit: Kit) -> Step:
    if step.standard == "short" or not isinstance(kit.standard(step.definition or ""), Short):
        return step
    what = f"offset short that the kit uses as its {step.standard}"
    return replace(
        step,
        title=step.title.replace(step.standard.capitalize(), "Offset short"),
        instruction=f"Connect the {what} to port {step.at[0]}.",
    )


def _in_place_of(step: Step, standard: str, definition: str) -> Step:
    suffix, words = step.name.removeprefix(step.standard), standard.replace("_", " ")
    port = step.title.removeprefix(step.standard.capitalize())
    return replace(
        step,
        name=f"{standard}_{suffix}" if suffix else standard,
        title=words.capitalize() + (f", port{port}" if port else ""),
        instruction=f"Connect the {words} to port {step.at[0]}.",
        standard=standard,
        definition=definition,
        stands_for=step.name,
    )


def _sliding_steps(load: Step, kit: Kit, entry: str, lowest_frequency: float | None) -> list[Step]:
    sliding = kit.standards[entry]
    assert isinstance(sliding, SlidingLoad)
    steps = []
    for position in range(1, sliding.positions + 1):
        step = _in_place_of(load, f"slide{position}", entry)
        where = f"position {position} of {sliding.positions}"
        instruction = f"Leave the sliding load on port {load.at[0]}, and slide it to {where}."
        if position == 1:
            instruction = f"Connect the sliding load to port {load.at[0]}, at {where}."
        title = step.title.replace("Slide", "Slide ")
        steps.append(replace(step, title=title, instruction=instruction, position=position))
    start = sliding.min_frequency
    # While the sweep is unknown, accept a kit without a fixed load.
    has_fixed = kit.defines(load.definition or "")
    needed = start is not None and (
        has_fixed if lowest_frequency is None else lowest_frequency < start
    )
    if needed and not has_fixed:
        raise CalibrationError(
            f"the sliding load of the kit {kit.name!r} works from {format_frequency(start or 0)}, "
            "and the kit has no fixed load for lower frequencies; add one, or start higher"
        )
    if has_fixed:
        instruction = f"Connect the fixed load to port {load.at[0]}."
        steps.append(replace(load, instruction=instruction, optional=not needed))
    return steps
