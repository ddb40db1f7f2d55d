"""The differences between the settings of two sweeps."""

from ...network import Acquisition, format_frequency


def changes(then: Acquisition | None, now: Acquisition | None) -> list[str]:
    """Phrases such as `the power is 0 dBm, not -10 dBm`. Empty if either side is unknown."""
    return _differences(then, now, with_bandwidth=True)


def changes_between_steps(then: Acquisition | None, now: Acquisition | None) -> list[str]:
    """The changes that make a calibration invalid if they happen between two of its steps.

    A different IF bandwidth changes only the noise, so it is allowed.
    """
    return _differences(then, now, with_bandwidth=False)


def _differences(
    then: Acquisition | None, now: Acquisition | None, *, with_bandwidth: bool
) -> list[str]:
    if then is None or now is None:
        return []
    if (then.instrument, then.serial) != (now.instrument, now.serial):
        return [f"the instrument is {_instrument(now)}, not {_instrument(then)}"]
    found = []
    if then.sweep.power != now.sweep.power:
        found.append(f"the power is {_power(now)}, not {_power(then)}")
    old, new = then.sweep.bandwidth, now.sweep.bandwidth
    if with_bandwidth and old and new and old != new:
        found.append(f"the IF bandwidth is {format_frequency(new)}, not {format_frequency(old)}")
    if then.band_edges != now.band_edges:
        found.append(f"the band switches are at {_edges(now)}, not {_edges(then)}")
    return found


def _instrument(acquisition: Acquisition) -> str:
    return acquisition.instrument + (
        f" (serial {acquisition.serial})" if acquisition.serial else ""
    )


def _power(acquisition: Acquisition) -> str:
    power, unit = acquisition.sweep.power, acquisition.power_unit
    if power is None:
        return "the instrument's own choice"
    return f"{power:g} dBm" if unit == "dBm" else f"{unit} {power:g}"


def _edges(acquisition: Acquisition) -> str:
    return ", ".join(format_frequency(edge) for edge in acquisition.band_edges) or "no frequency"
