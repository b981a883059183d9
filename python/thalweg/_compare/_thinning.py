"""Makes networks comparable: the same number of sources, and areas found in the same way."""

import numpy as np

from thalweg._types._frame import frame_of
from thalweg._types._network import Network, forest_of, subnetwork, wrap_network


def bare(net: Network) -> Network:
    """Without its own areas, so that those of all networks are found in the same way."""
    return wrap_network(net.xy, forest_of(net), frame_of(net))


def trimmed(net: Network, sources: int) -> Network:
    """Without its shortest exterior links, until it has that many sources."""
    while (excess := len(net.sources) - sources) > 0:
        nodes, offsets, label = net.links
        links = label[net.sources]
        links = links[
            np.argsort(np.bincount(label + 1, net.segment_lengths)[links + 1], kind="stable")
        ]
        feet = nodes[offsets[links + 1] - 1]
        # One at each junction, since what is left there joins the link below.
        first = np.sort(np.unique(feet, return_index=True)[1])
        net = subnetwork(net, ~np.isin(label, links[first[: max(1, excess // 2)]]))
    return net
