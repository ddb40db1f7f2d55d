import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from vnabench.calibration._checks.running_median import running_median


@pytest.mark.parametrize("points", [1, 2, 3, 4, 5, 9, 2000])
@pytest.mark.parametrize("odd_share", [0, 0.5])
def test_it_gives_what_sorting_each_neighbourhood_gives(points, odd_share):
    rng = np.random.default_rng(points)
    odd = rng.choice([np.nan, np.nan, np.nan, np.inf, 0.5], points)
    values = np.where(rng.random(points) < odd_share, odd, rng.random(points))
    neighbourhoods = sliding_window_view(np.pad(values, 4, "symmetric"), 9)
    np.testing.assert_array_equal(running_median(values), np.sort(neighbourhoods)[:, 4])
