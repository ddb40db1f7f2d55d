import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vnabench.network import InputError
from vnabench.network._sweep import Sweep

SEGMENTED = Sweep.segmented([(1e6, 3e6, 3), (1e7, 3e7, 3)])


def test_frequencies():
    assert Sweep(1e6, 3e6, 3).frequencies.tolist() == [1e6, 2e6, 3e6]
    assert Sweep(1e6, 1e8, 3, spacing="log").frequencies == pytest.approx([1e6, 1e7, 1e8])
    assert SEGMENTED.frequencies.tolist() == [1e6, 2e6, 3e6, 1e7, 2e7, 3e7]
    assert str(SEGMENTED) == "1 MHz to 30 MHz, 6 points, segmented"


@pytest.mark.parametrize(
    "sweep",
    [Sweep(5e4, 9e8, 307), Sweep(1e5, 3e9, 51, spacing="log"), Sweep(1e6, 1e6, 1), SEGMENTED],
)
def test_a_sweep_is_recognised_from_its_rounded_frequencies(sweep):
    assert Sweep.from_frequencies(np.append(0, sweep.frequencies.round())) == sweep


@given(st.sets(st.integers(1, 40), min_size=1))
def test_any_list_of_frequencies_can_be_swept(megahertz):
    f = 1e6 * np.array(sorted(megahertz))
    assert Sweep.from_frequencies(f).frequencies == pytest.approx(f, abs=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sweep(0, 1e6), "above 0 Hz"),
        (lambda: Sweep(2e6, 1e6), "must be above the start"),
        (lambda: Sweep(1e6, np.inf), "finite"),
        (lambda: Sweep("1M", 2e6), "finite number"),
        (lambda: Sweep(1e6, 2e6, 1), "same frequency"),
        (lambda: Sweep(1e6, 2e6, 10.5), "whole number"),
        (lambda: Sweep(1e6, 2e6, 10**9), "at most"),
        (lambda: Sweep(1e6, 2e6, averages=0), "averages"),
        (lambda: Sweep(1e6, 2e6, averages=10**6 + 1), "from 1 to 1,000,000"),
        (lambda: Sweep(1e6, 1e6, 2001, averages=1000), "points times the averages"),
        (lambda: Sweep.segmented([(1e6, 1e6, 3)]), "must have 1 point"),
        (lambda: Sweep(1e6, 2e6, bandwidth=0), "bandwidth"),
        (lambda: Sweep(1e6, 2e6, spacing="octave"), "'linear' or 'log'"),
        (lambda: Sweep(1e6, 2e6, spacing="segmented"), "Sweep.segmented"),
        (lambda: Sweep.segmented([]), "at least one"),
        (lambda: Sweep.segmented([(1e6, 2e6, 3), (2e6, 3e6, 3)]), "must not touch"),
        (lambda: Sweep.from_frequencies([0]), "above 0 Hz"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
