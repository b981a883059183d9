import numpy as np
import pytest
from matplotlib.colors import to_rgb

import thalweg as tw
from thalweg.plot._canvas import WATER


@pytest.mark.parametrize("half_height", [500, 2000])
def test_channel_is_drawn_at_its_true_width(half_height):
    ax = tw.meander.simulate(tw.Centerline([(0, 0), (5000, 0)], 300), 0).plot()
    ax.set_ylim(-half_height, half_height)
    ax.figure.canvas.draw()
    (column, low), (_, high) = ax.transData.transform([(2500, -150), (2500, 150)])
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[:, round(column), :3] / 255
    assert (abs(pixels - to_rgb(WATER)).max(axis=1) < 0.1).sum() == pytest.approx(high - low, abs=2)


def test_history_and_rates_show_the_run():
    run = tw.meander.simulate(tw.meander.straight_channel(20_000), 400, save_every=20)
    assert run.plot_history().lines[0].get_ydata()[-1] == run.final.sinuosity
    radius, nominal = run.plot_rates().lines[0].get_data()
    assert radius * nominal == pytest.approx(np.mean(radius * nominal), rel=0.25)


def test_an_animation_needs_frames():
    with pytest.raises(tw.InputError, match="save_every"):
        tw.meander.simulate(tw.meander.straight_channel(5000), 5).animate("a.gif")
