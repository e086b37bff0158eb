"""The ticks of an axis."""

import numpy as np
import pytest

from lifemath.plots.charts.axes import LogAxis


@pytest.mark.parametrize("ratio", [3, 4.5, 6, 9])
def test_a_short_log_axis_has_labels_along_its_whole_length(ratio):
    for first in np.geomspace(100, 1000, 40):
        axis = LogAxis("", first, ratio * first)
        labelled = [value for value, _ in axis.ticks(5.5, horizontal=True)]
        assert np.diff(np.log([axis.first, *labelled, axis.last])).max() < np.log(1.7), first
