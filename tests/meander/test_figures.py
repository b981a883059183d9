"""The figures of a summary agree with what the river did."""

import numpy as np
import pytest

import thalweg as tw
from thalweg.meander import forecast, simulate, straight_channel


@pytest.mark.parametrize("erodibility", [0, 0.25, 1])
def test_the_mean_rate_is_proportional_to_erodibility(erodibility):
    line = simulate(straight_channel(10_000), 200).final
    banks = tw.Raster(np.full((10, 10), erodibility), (1e4, 0, -5e4, 0, -1e4, 5e4))
    uniform = simulate(line, 0).summary()["mean_rate"]
    found = simulate(line, 0, erodibility=banks).summary()["mean_rate"]
    assert found == pytest.approx(erodibility * uniform)


def test_a_member_counts_once_at_a_site_and_each_loop_is_expected():
    line = straight_channel(10_000)
    found = forecast(line, 2000, {"ends": "periodic"}, members=1, cell_size=200)
    loops = len(simulate(line, 2000, ends="periodic").cutoffs)
    assert found.summary()["expected_cutoffs"] == loops > len(found.cutoffs)
    pair = forecast(line, 2000, {"ends": "periodic", "bank_variation": 0.3}, 2, cell_size=200)
    assert {site.probability for site in pair.cutoffs} == {0.5, 1}
