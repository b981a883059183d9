"""The networks that this model contributes to ``compare``."""

from thalweg import skeleton
from thalweg._types._network import Network
from thalweg._types._target import TargetBasin

IS_RANDOM = False


def by_skeleton(target: TargetBasin, seed: int) -> Network:
    """Prune the basin's skeleton less and less, until it has as many sources as the target."""
    mask = skeleton.rasterize(target.basin)
    prune = 256.0
    while True:
        net = skeleton.channel_network(mask, target.outlet, prune=prune).split()[0]
        if len(net.sources) >= target.sources or prune < 1:
            return net
        prune /= 2
