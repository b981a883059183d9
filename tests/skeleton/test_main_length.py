"""What Sagar et al. (1998) may have meant by the main length of their Table I."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import thalweg as tw
from support import ROOT
from thalweg.skeleton import channel_network, fractal_basin, rasterize

TABLE_I = np.array([16, 18, 22, 26])
ROUNDING = 0.5


def candidate_lengths(sides):
    """Return the lengths in the order of the table in docs/validation.md."""
    outline = fractal_basin(sides)
    mask = rasterize(outline)
    net = channel_network(mask)
    measures, steps = tw.measure(net, outline), np.abs(np.diff(net.main_stem().xy, axis=0))
    # By symmetry, the longest path from source to source is two of the longest flow paths.
    return [
        measures.main_length,
        steps.sum(),
        measures.mean_lengths[-1],
        sum(measures.mean_lengths),
        2 * measures.main_length,
        2 * steps.max(axis=1).sum(),
        channel_network(mask, outline[0]).main_stem().length,
        8 / np.sin(np.pi / sides),
        pdist(outline).max(),
        2 * np.hypot(*outline.T).max(),
    ]


@pytest.fixture(scope="module")
def lengths():
    return np.transpose([candidate_lengths(sides) for sides in range(5, 9)])


def test_no_definition_gives_table_i_at_any_scale(lengths):
    least_scale = ((TABLE_I - ROUNDING) / lengths).max(axis=1)
    greatest_scale = ((TABLE_I + ROUNDING) / lengths).min(axis=1)
    assert (least_scale > greatest_scale).all()


def test_only_lengths_across_the_basin_come_near(lengths):
    errors = np.abs(lengths / TABLE_I - 1).max(axis=1)
    assert (errors[:4] > 0.3).all()
    assert (errors[-2:] < 0.065).all()


def test_the_manual_lists_these_lengths(lengths):
    text = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
    rows = text.partition("| Table I | 16 |")[2].splitlines()[1 : len(lengths) + 1]
    listed = [[float(cell) for cell in row.split("|")[2:6]] for row in rows]
    np.testing.assert_allclose(listed, lengths, atol=0.06)
