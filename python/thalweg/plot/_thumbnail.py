"""Small maps as PNG, drawn with NumPy alone from a bounded sample of the data."""

import struct
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._types._network import Network
from thalweg._types._raster import Raster, grid_of, wrap_raster

PIXELS = 480
"""The longer side has this many pixels, which a page shows at two thirds of that."""

_MAX_SEGMENTS = 40_000
_MAX_SAMPLES = 1_000_000
_MARGIN = 8
_LAND, _WATER = np.array([246, 243, 234]), np.array([20, 80, 140])
_RAMP = np.array([(38, 70, 105), (62, 128, 120), (150, 176, 110), (222, 200, 140), (250, 244, 230)])

Pixels = NDArray[np.uint8]


def as_png(rgba: Pixels) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    rows, columns, _ = rgba.shape
    scanlines = np.pad(rgba.reshape(rows, -1), ((0, 0), (1, 0)))
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", columns, rows, 8, 6, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(scanlines.tobytes()))
        + chunk(b"IEND", b"")
    )


def _segments(starts: Floats, ends: Floats, weights: Floats) -> Pixels:
    """Draw segments, whose weights from 0 to 1 make them darker and then wider."""
    points = np.vstack([starts, ends])
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    inner = PIXELS - 2 * _MARGIN - 1
    span = float(extent.max()) or 1.0
    size = np.maximum(np.rint(extent / span * inner).astype(int) + 2 * _MARGIN + 1, PIXELS // 6)
    first, last = ((xy - low - extent / 2) / span * inner + size / 2 for xy in (starts, ends))
    lengths = np.abs(last - first).max(axis=1)
    counts = (lengths * min(1.5, _MAX_SAMPLES / max(lengths.sum(), 1))).astype(int) + 2
    segment = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(segment)) - (counts.cumsum() - counts)[segment]) / (counts - 1)[segment]
    x, y = (first[segment] + along[:, None] * (last - first)[segment]).astype(int).T
    ink, weight = np.zeros(size[::-1]), weights[segment]
    np.maximum.at(ink, (y, x), np.minimum(0.3 + 1.4 * weight, 1))
    for dy, dx in ((0, 1), (1, 0), (1, 1)):
        np.maximum.at(ink, (y + dy, x + dx), 2 * weight - 1)
    rgb = _LAND + ink[::-1, :, None] * (_WATER - _LAND)
    return np.dstack([rgb, np.full(ink.shape, 255)]).astype(np.uint8)


def of_lines(lines: Sequence[Floats]) -> Pixels:
    stride = sum(map(len, lines)) // _MAX_SEGMENTS + 1
    kept = [np.vstack([line[::stride], line[-1:]]) for line in lines]
    starts, ends = np.vstack([xy[:-1] for xy in kept]), np.vstack([xy[1:] for xy in kept])
    return _segments(starts, ends, np.ones(len(starts)))


def of_network(net: Network) -> Pixels | None:
    """Draw the streams of the highest orders, as many as a small map can show."""
    nodes = np.flatnonzero(net.receiver >= 0)
    if len(nodes) == 0:
        return None
    orders = net.strahler[nodes]
    at_least = np.bincount(orders)[::-1].cumsum()[::-1]
    lowest = int(np.clip((at_least > _MAX_SEGMENTS).sum(), 1, orders.max()))
    nodes = nodes[orders >= lowest]
    nodes = nodes[:: len(nodes) // (4 * _MAX_SEGMENTS) + 1]
    weights = (net.strahler[nodes] - lowest + 1) / (orders.max() - lowest + 1)
    return _segments(net.xy[nodes], net.xy[net.receiver[nodes]], weights**1.5)


def of_raster(raster: Raster, *, is_shaded: bool) -> tuple[Pixels, float, float] | None:
    """Colour a sample of the cells, and give the values at the two ends of the colours."""
    if 0 in raster.shape:
        return None
    a, b, _, d, e, _ = raster.transform
    sides = np.array([np.hypot(b, e), np.hypot(a, d)]) * raster.shape
    size = np.maximum(np.rint(sides / sides.max() * PIXELS).astype(int), PIXELS // 24)
    counts = np.minimum(size, raster.shape)
    picked = np.ix_(
        *((np.arange(n) * 2 + 1) * m // (2 * n) for n, m in zip(counts, raster.shape, strict=True))
    )
    sample = wrap_raster(grid_of(raster), raster.values[picked], raster.nodata)
    flips = tuple(axis for axis in (0, 1) if grid_of(raster).reversed_axes()[axis])
    values = np.flip(np.where(sample.valid, sample.values.astype(np.float64), np.nan), flips)
    is_known = np.isfinite(values)
    if not is_known.any():
        return None
    low, high = float(values[is_known].min()), float(values[is_known].max())
    # The halves keep the range finite, whatever the values.
    levels = np.where(is_known, values / 2 - low / 2, np.nan) / (high / 2 - low / 2 or 1.0)
    stops = np.linspace(0, 1, len(_RAMP))
    rgb = np.dstack([np.interp(np.nan_to_num(levels), stops, channel) for channel in _RAMP.T])
    if is_shaded and min(levels.shape) > 1:
        facing = np.nan_to_num(np.add(*np.gradient(levels)))
        rgb *= 0.85 + 0.25 * np.tanh(facing / (2 * facing[is_known].std() or 1.0))[..., None]
    rgba = np.dstack([rgb.clip(0, 255), 255 * is_known]).astype(np.uint8)
    enlarged = np.ix_(*(np.arange(n) * m // n for n, m in zip(size, counts, strict=True)))
    return rgba[enlarged], low, high
