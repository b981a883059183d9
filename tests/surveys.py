"""Networks of a known growth exponent, and surveys of them."""

import numpy as np

import thalweg as tw

PLAIN = tw.seepage.Domain.box((-12, 12), (0, 3), top_flux=0, recharge=1)


def grow_network(eta, seed, **options):
    """Grow a network of about 80 heads, and drop its ages."""
    positions = np.linspace(-11.6, 11.6, 40) + np.random.default_rng(seed).uniform(-0.2, 0.2, 40)
    law = {"eta": eta, "branching": "random", "branch_at": 0.6, "min_link": 0.25, "seed": seed}
    run = tw.seepage.grow(
        tw.seepage.seeds(positions, 0.2), PLAIN, length=0.9, step=0.02, **law | options
    )
    return tw.Network(run.network.xy, run.network.receiver)


def mean_link(net):
    return net.length / (len(net.links.offsets) - 1)


def with_noise(net, fraction, seed):
    """Add Gaussian noise to each coordinate, with a ``fraction`` of the mean link as its sigma."""
    noise = np.random.default_rng([seed, 1]).normal(0, fraction * mean_link(net), net.xy.shape)
    return tw.Network(net.xy + noise, net.receiver)


def on_a_grid(net, fraction):
    """Snap each link to a path of cells, whose side is a ``fraction`` of the mean link."""
    size = fraction * mean_link(net)
    ends = np.flatnonzero((net.inflows != 1) | (net.receiver < 0))
    number = {node: k for k, node in enumerate(ends)}
    cells, receiver = list(np.round(net.xy[ends] / size)), [-1] * len(ends)
    for path in np.split(net.links.nodes, net.links.offsets[1:-1]):
        line = net.xy[path] / size
        # One step for each row or column that is crossed gives the moves of D8.
        along = np.append(0, np.abs(np.diff(line, axis=0)).max(axis=1).cumsum())
        stations = np.linspace(0, along[-1], int(np.ceil(along[-1])) + 1)[1:-1]
        last = number[path[0]]
        for cell in np.round([np.interp(stations, along, coordinate) for coordinate in line.T]).T:
            if (cell != cells[last]).any():
                receiver[last] = last = len(cells)
                cells.append(cell)
                receiver.append(-1)
        receiver[last] = number[path[-1]]
    return tw.Network(size * np.array(cells), receiver)
