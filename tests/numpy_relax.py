"""One step of Howard's valley migration (equations 16 to 19), in vectorised NumPy.

Nodes are numbered so that each subtree is one run, which makes discharge a cumulative sum.
"""

import numpy as np

import thalweg as tw


class Migration:
    def __init__(self, net: tw.Network, z: float) -> None:
        size = net.accumulate().astype(int)
        number, unused = np.zeros(len(net), int), np.zeros(len(net), int)
        for node in net.upstream_first[::-1]:
            receiver = net.receiver[node]
            number[node] = len(net) - 1 if receiver < 0 else unused[receiver]
            unused[receiver] -= size[node] * (receiver >= 0)
            unused[node] = number[node] - 1
        order = np.argsort(number)
        self.x, self.y = net.xy[order].T.copy()
        self.receiver = number[net.receiver[order[:-1]]]
        self.first = np.arange(len(net) - 1) + 1 - size[order[:-1]]
        self.source_discharge = 0.3 * (net.inflows[order[:-1]] == 0)
        self.free = np.append(self.source_discharge == 0, False)
        self.exponent = 1 + z

    def step(self) -> None:
        dx, dy = self.x[self.receiver] - self.x[:-1], self.y[self.receiver] - self.y[:-1]
        length = np.sqrt(dx * dx + dy * dy)
        total = np.append(0, np.cumsum(self.source_discharge + length))
        outflow = total[1:] - total[self.first]
        cost = outflow**self.exponent
        gain = np.append(cost - (outflow - length) ** self.exponent, 0)
        on_receiver, on_self = (cost + gain[self.receiver]) / length, cost / length
        gradient = []
        for along in (dx, dy):
            part = np.bincount(self.receiver, on_receiver * along, len(self.x))
            part[:-1] -= on_self * along
            gradient.append(part * self.free)
        factor = 0.05 * length.mean() / np.sqrt((gradient[0] ** 2 + gradient[1] ** 2).max())
        self.x -= factor * gradient[0]
        self.y -= factor * gradient[1]
