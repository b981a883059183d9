"""Makes networks comparable: the same number of sources, and areas found in the same way."""

import numpy as np

from thalweg._types._frame import frame_of
from thalweg._types._network import Network, forest_of, subnetwork, wrap_network


def without_areas(net: Network) -> Network:
    """Drop the values at the nodes, so that all networks get their areas by the same method."""
    return wrap_network(net.xy, forest_of(net), frame_of(net))


def thinned(net: Network, sources: int) -> Network:
    """Remove the shortest exterior links until the network has at most this many sources."""
    while (excess := len(net.sources) - sources) > 0:
        nodes, offsets, label = net.links
        links = label[net.sources]
        links = links[
            np.argsort(np.bincount(label + 1, net.segment_lengths)[links + 1], kind="stable")
        ]
        junctions = nodes[offsets[links + 1] - 1]
        # A pass removes one link at a junction, since the other then merges with the link below.
        first = np.sort(np.unique(junctions, return_index=True)[1])
        net = subnetwork(net, ~np.isin(label, links[first[: max(1, excess // 2)]]))
    return net
