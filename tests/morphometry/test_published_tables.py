"""The measures are checked against the tables of Howard (1990) and Sagar et al. (1998)."""

import numpy as np
import pytest

import thalweg as tw
from thalweg.morphometry import junction_angles, order_laws

RATIOS = [1, 2, 5, 10, 20, 50, 100]

# The rows are the larger inflow's angle and the total angle of the geometric model, the same two of
# minimum power, and Horton's angle.
# At z = -0.25 and a ratio of 50, the paper's 5.10 is a misprint for 5.70.
HOWARD = {
    -0.1: (
        [21.09, 16.21, 10.91, 7.90, 5.66, 3.60, 2.56],
        [42.18, 42.57, 44.19, 46.01, 48.13, 51.16, 53.48],
        [21.09, 14.62, 8.08, 4.86, 2.82, 1.33, 0.74],
        [42.18, 42.71, 44.82, 47.13, 49.72, 53.22, 55.79],
        [21.09, 26.37, 33.28, 38.11, 42.48, 47.55, 50.93],
    ),
    -0.25: (
        [32.77, 25.36, 17.17, 12.46, 8.93, 5.70, 4.04],
        [65.53, 65.92, 67.46, 69.15, 71.08, 73.72, 75.65],
        [32.77, 23.63, 13.99, 8.95, 5.57, 2.90, 1.75],
        [65.53, 66.00, 67.89, 69.92, 72.17, 75.11, 77.18],
        [32.77, 40.55, 50.29, 56.69, 62.15, 68.02, 71.61],
    ),
    -0.5: (
        [45.00, 35.26, 24.10, 17.55, 12.60, 8.05, 5.71],
        [90.0] * 7,
        [45.00, 35.26, 24.10, 17.55, 12.60, 8.05, 5.71],
        [90.0] * 7,
        [45.00, 54.74, 65.91, 72.45, 77.40, 81.95, 84.29],
    ),
    -1.0: (
        [60.00, 48.19, 33.56, 24.62, 17.75, 11.37, 8.07],
        [120.00, 118.72, 113.96, 109.40, 105.02, 100.24, 97.50],
        [60.0] * 7,
        [120.0] * 7,
        [60.00, 70.53, 80.41, 84.78, 87.27, 88.87, 89.43],
    ),
}


@pytest.mark.parametrize("z", HOWARD)
def test_junction_angles(z):
    geometric, power, horton = (
        junction_angles(RATIOS, m, z=z) for m in ("geometric", "minimum_power", "horton")
    )
    ours = (geometric.large, geometric.total, power.large, power.total, horton.total)
    np.testing.assert_allclose(ours, HOWARD[z], atol=0.011)


def test_momentum():
    large, small = junction_angles(RATIOS, "momentum", z=-0.5, total=90)
    np.testing.assert_allclose(
        small / large, [1, 2.49, 7.61, 16.67, 35.51, 94.52, 196.76], atol=0.011
    )


@pytest.mark.parametrize(
    ("model", "cost"),
    [
        ("flow_resistance", lambda w, r, s, v: w * r * s / v**2),
        ("resisting_force", lambda w, r, s, v: w * r * s),
        ("volume", lambda w, r, s, v: w * r),
        ("shear_stress", lambda w, r, s, v: r * s),
        ("unit_power", lambda w, r, s, v: r * v * s),
    ],
)
def test_roys_costs_balance_at_the_junction(model, cost):
    discharge = np.array([3.0, 1.0, 4.0])
    width, slope = discharge**0.5, discharge**-0.3
    depth = (discharge / width / slope**0.5) ** 0.6  # Manning's equation
    costs = cost(width, depth, slope, discharge / width / depth)
    large, small = np.radians(junction_angles(3, model, z=-0.3))
    assert costs @ [np.exp(1j * large), np.exp(-1j * small), -1] == pytest.approx(0, abs=1e-12)


# Table I gives the area, main length, mean lengths and mean areas, and Table V the dimension d.
BASINS = {
    5: (110, 16, [0.56, 1.1, 1.67, 7.5], [0.313, 1.21, 2.78, 14.06], 1.16),
    6: (166.32, 18, [0.46, 1.05, 1.5, 7.25], [0.213, 1.102, 2.26, 13.33], 1.13),
    7: (232.63, 22, [0.65, 1.3, 1.67, 10], [0.42, 1.7, 2.78, 28.57], 1.13),
    8: (309.1, 26, [0.54, 1.26, 1.67, 11], [0.29, 1.6, 2.78, 30.37], 1.14),
}
SAGAR = {
    "bifurcation_ratio": [2.98, 2.98, 2.98, 2.98],
    "length_ratio": [2.66, 2.85, 3.09, 3.41],
    "area_ratio": [3.74, 4.37, 5.32, 6.06],
    "circularity": [0.8691, 0.9114, 0.93656, 0.953],
    "density": [1.73, 1.24, 1.35, 1.1],
    "frequency": [1.82, 1.45, 1.21, 1.04],
    "sagar_alpha": [0.59, 0.563, 0.566, 0.566],
    "sagar_beta": [1.112, 1.04, 1.055, 1.0132],
    "d1": [1.1161269, 1.0426, 1, 1],
    "d2": [1.305, 1.183, 1.09, 1.03],
    "d3": [1.48, 1.422, 1.36, 1.36],
    "d4": [2, 2, 2, 2],
    "d5": [1.74, 1.78, 1.77, 1.92],
    "d6": [1.25, 1.18, 1.15, 1.06],
}
# These printed cells are over 1% from the value here, which follows from the paper's Table I.
DISAGREE_WITH_THEIR_FORMULA = {("d2", 8, 1.01), ("d5", 8, 1.85)}


def test_sagars_tables():
    differing = set()
    for column, (sides, (area, main, lengths, areas, d)) in enumerate(BASINS.items()):
        # The paper's circularity is the initiator's, with 6.3 for 2 pi.
        perimeter = 8 * sides * 2 * np.pi / 6.3
        counts = sides * np.array([26, 10, 3, 1])
        laws = order_laws(
            counts,
            lengths,
            areas,
            area=area,
            perimeter=perimeter,
            main_length=main,
            main_dimension=d,
        )
        for name, printed in SAGAR.items():
            if getattr(laws, name) != pytest.approx(printed[column], rel=0.01):
                differing.add((name, sides, round(getattr(laws, name), 2)))
    assert differing == DISAGREE_WITH_THEIR_FORMULA


# docs/validation.md prints these beside the paper's figures: streams a side, main and total length.
OUR_SKELETONS = {
    5: ([28, 12, 4, 2, 1], 8.9, 183),
    6: ([28, 12, 4, 2, 1], 10.3, 238),
    7: ([28, 12, 4, 2, 1], 11.7, 297),
    8: ([27, 11, 3, 1], 13.0, 356),
}


@pytest.mark.parametrize("sides", OUR_SKELETONS)
def test_the_documented_stream_counts_of_sagars_basins(sides):
    counts, main_length, total_length = OUR_SKELETONS[sides]
    mask = tw.skeleton.rasterize(tw.skeleton.fractal_basin(sides), pixels=2048)
    m = tw.measure(tw.skeleton.channel_network(mask))
    assert m.stream_counts == [sides * count for count in counts]
    assert (round(m.main_length, 1), round(m.total_length)) == (main_length, total_length)
