"""The networks that this model contributes to ``compare``."""

from thalweg import terrain
from thalweg._types._network import Network
from thalweg._types._target import TargetBasin

IS_RANDOM = True


def by_terrain(target: TargetBasin, seed: int) -> Network:
    """Adjust the constant of maintenance until the sources are up to 10% over the target's."""
    maintenance = 0.7 * target.spacing
    for _ in range(8):
        net = terrain.generate(
            target.basin, None, (16, 16), seed, outlet=target.outlet, maintenance=maintenance
        ).network
        if 1 <= (ratio := len(net.sources) / target.sources) <= 1.1:
            break
        maintenance *= (ratio / 1.04) ** 0.5
    return net
