"""The small table and picture that a notebook shows for a result."""

import base64
import io
import itertools
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from thalweg._base._result import Result, mapped_part, units_of
from thalweg._types._centerline import Centerline
from thalweg._types._frame import parse_crs
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster
from thalweg._types._sites import Sites, sites_of
from thalweg.plot import _thumbnail

_MAX_FIGURES = 16
_MAX_ROWS = 10
_MAX_COLUMNS = 14
_MAX_NOTES = 5
_MAX_CHARACTERS = 80
_GAP = "\u2026"
_HEIGHTS = ("dem", "surface")
"""The maps of these attributes are shaded as relief."""


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return (" to " if len(value) == 2 else ", ").join(map(_text, value[:_MAX_CHARACTERS]))
    if isinstance(value, float | np.floating):
        return f"{value:,.0f}" if 1e4 <= abs(float(value)) < 1e15 else f"{value:.4g}"
    return "none" if value is None else str(value)


def _escaped(text: str) -> str:
    # Notebooks would set the text between two dollar signs as mathematics.
    return escape(text).replace("$", "<span>$</span>")


def _cell(tag: str, value: object) -> str:
    text = _text(value)
    short = text if len(text) <= _MAX_CHARACTERS else text[: _MAX_CHARACTERS - 1] + _GAP
    return f"<{tag}>{_escaped(short)}</{tag}>"


def _table(rows: Iterable[Iterable[str]]) -> str:
    return f"<table>{''.join('<tr>' + ''.join(row) + '</tr>' for row in rows)}</table>"


def _remark(text: str) -> str:
    return f"<div><small>{_escaped(text)}</small></div>"


def _ends(count: int, most: int) -> list[int | None]:
    """Number the first and the last of too many rows or columns, with None between them."""
    if count <= most:
        return list(range(count))
    return [*range(most // 2), None, *range(count - most // 2, count)]


def _columns_html(columns: Mapping[str, Any]) -> str:
    names, count = list(columns), min(map(len, columns.values()), default=0)
    shown = [None if k is None else names[k] for k in _ends(len(names), _MAX_COLUMNS)]
    rows = [[_cell("th", _GAP if name is None else name) for name in shown]]
    for row in _ends(count, _MAX_ROWS):
        cells = (_GAP if row is None or name is None else columns[name][row] for name in shown)
        rows.append([_cell("td", cell) for cell in cells])
    return f"<div>{_table(rows)}{_remark(f'{count:,} row(s), {len(names):,} column(s)')}</div>"


def _figures(data: object) -> dict[str, str]:
    """Give the main figures by name, with their units."""
    values: Mapping[str, object] = {}
    units: Mapping[str, str] = {"length": "m", "width": "m", "area": "m2", "perimeter": "m"}
    if isinstance(data, Result):
        values, units = data.summary(), units_of(data)
    elif isinstance(data, Centerline):
        values = {"points": len(data), "length": data.length, "width": data.width}
        values = {**values, "sinuosity": data.sinuosity}
    elif isinstance(data, Polygon):
        values = {"rings": len(data.rings), "area": data.area, "perimeter": data.perimeter}
    elif isinstance(data, Raster):
        a, b, _, d, e, _ = data.transform
        values = {"rows": data.shape[0], "columns": data.shape[1], "type": data.values.dtype.name}
        values = {**values, "cell": f"{np.hypot(a, d):.6g} x {np.hypot(b, e):.6g}"}
        values = {**values, "nodata": data.nodata}
    elif isinstance(data, Sites):
        values = {"sites": len(data), "names": ", ".join(data.names[:_MAX_CHARACTERS])}
    figures = {
        name.replace("_", " "): f"{_text(value)} {units.get(name.removesuffix('_interval'), '')}"
        if value is not None
        else "none"
        for name, value in values.items()
        if not isinstance(value, Mapping)
    }
    if crs := getattr(data, "source_crs", None) or getattr(data, "crs", None):
        figures["crs"] = crs if len(crs) < 20 else parse_crs(crs).name
    return figures


def _image(png: bytes, width: int, caption: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    image = f'<img src="{source}" width="{width}" alt="{escape(caption or "picture")}">'
    return f"<div>{image}{_remark(caption) if caption else ''}</div>"


def _lines_of(data: object) -> Sequence[Any]:
    if isinstance(data, Polygon):
        return [np.vstack([ring, ring[:1]]) for ring in data.rings]
    if isinstance(data, Sites):
        sites = sites_of(data)
        is_one_map = len({site.frame for site in sites}) == 1 and len(sites) > 1
        return [part for site in sites for part in site.parts] if is_one_map else []
    return [data.xy] if isinstance(data, Centerline) else []


def _map(data: object, name: str) -> str:
    pixels, caption = None, name
    if isinstance(data, Network):
        pixels = _thumbnail.of_network(data)
    elif isinstance(data, Raster):
        if drawn := _thumbnail.of_raster(data, is_shaded=name in _HEIGHTS):
            pixels, low, high = drawn
            caption = f"{name or 'values'} shown: {_text(low)} (blue) to {_text(high)} (white)"
    elif lines := _lines_of(data):
        pixels = _thumbnail.of_lines(lines)
    if pixels is None:
        return ""
    return _image(_thumbnail.as_png(pixels), pixels.shape[1] * 2 // 3, caption)


def _graph(result: Result) -> str:
    """Draw the result's own plot, outside pyplot, which would show it a second time."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        return ""
    figure, stream = Figure(figsize=(6.4, 4.4), layout="constrained"), io.BytesIO()
    result.plot(figure.add_subplot())
    figure.savefig(stream, format="png", dpi=90)
    return _image(stream.getvalue(), 460, "")


def _picture(data: object) -> str:
    if isinstance(data, Network) or not isinstance(data, Result):
        return _map(data, "")
    name = mapped_part(data)
    return _graph(data) if name is None else _map(getattr(data, name), name)


def html_of(data: object) -> str:
    if isinstance(data, Mapping):
        return _columns_html(data)
    figures, notes = _figures(data), getattr(data, "notes", ())
    shown = itertools.islice(figures.items(), _MAX_FIGURES)
    table = _table([_cell("th", name), _cell("td", text.strip())] for name, text in shown)
    if len(figures) > _MAX_FIGURES:
        table += _remark(f"summary() gives {len(figures) - _MAX_FIGURES} more")
    remarks = [f"note: {text}" for text in notes[:_MAX_NOTES]]
    remarks += [f"and {len(notes) - _MAX_NOTES} more in notes"] * (len(notes) > _MAX_NOTES)
    return (
        f"<div><b>{escape(type(data).__name__ if figures else repr(data))}</b>"
        '<div style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:flex-start">'
        f"<div>{table}</div>{_picture(data)}</div>{''.join(map(_remark, remarks))}</div>"
    )
