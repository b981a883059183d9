"""Formats the measures as a table of text."""

from thalweg._base._result import Summary

_LENGTH_POWERS = {"total_length": 1, "main_length": 1, "perimeter": 1, "area": 2}
_LENGTH_POWERS |= {"density": -1, "frequency": -2}
"""The unit of each of these measures is this power of length."""

_GROUPS = (
    ("order", "sources", "outlets", "links", "total_length", "main_length", "area", "perimeter"),
    ("bifurcation_ratio", "length_ratio", "area_ratio", "density", "frequency", "melton"),
    ("hack_exponent", "beta", "exceedance_exponent", "d1", "d2", "d3", "d4", "d5", "d6"),
    ("network_dimension", "main_dimension", "outline_dimension"),
    ("circularity", "shape_factor", "kappa", "trans_share", "link_length_ratio", "indirectness"),
    ("junction_angle", "junction_angle_bias"),
    ("concavity", "slope_area_concavity", "steepness"),
)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 or isinstance(value, int) else f"{value:.4g}"


def _entry(values: Summary, name: str, scale: float, unit: str) -> str:
    if values[name] is None:
        return f"none: {values['reasons'][name]}"
    if name in _LENGTH_POWERS:
        power = _LENGTH_POWERS[name]
        label = f"{'per ' if power < 0 else ''}{unit}{'2' if abs(power) == 2 else ''}"
        return f"{_number(values[name] / scale**power)} {label}"
    text = _number(values[name])
    if values.get(f"{name}_fit") is not None:
        return f"{text} (by regression {_number(values[f'{name}_fit'])})"
    if fit := values["box_counts"].get(name):
        low, high = (_number(size / scale) for size in fit["fit_range"])
        return f"{text} +/- {fit['error']:.2g} (boxes of {low} to {high} {unit})"
    if name == "hack_exponent":
        low, high = (_number(area / scale**2) for area in values["hack_range"])
        return f"{text} (areas of {low} to {high} {unit}2)"
    if interval := values.get(f"{name}_interval"):
        return f"{values[name]:.3f} (95% interval {interval[0]:.3f} to {interval[1]:.3f})"
    if name == "steepness":
        reference = values["reference_concavity"]
        return f"{text} m^{2 * reference:g} (at a concavity of {reference:g})"
    if name == "junction_angle":
        return f"{text} degrees (over {_number(values['angle_length'])} m)"
    if name == "junction_angle_bias":
        return f"{text} degrees (against minimum power at z = {values['z']:.4g})"
    return text


def format_table(values: Summary) -> str:
    """Format what ``Measures.to_dict`` gives, in kilometres if the main stem is over 3 km."""
    scale, unit = (1000.0, "km") if values["main_length"] > 3000 else (1.0, "m")
    blocks = [
        [f"{name.replace('_', ' '):21}{_entry(values, name, scale, unit)}" for name in group]
        for group in _GROUPS
    ]
    rows = [f"order  streams  {f'mean length, {unit}':>15}  {f'mean area, {unit}2':>15}"]
    for k, count in enumerate(values["stream_counts"]):
        length = _number(values["mean_lengths"][k] / scale)
        area = _number(values["mean_areas"][k] / scale**2) if values["mean_areas"] else "-"
        rows.append(f"{k + 1:5}  {count:7}  {length:>15}  {area:>15}")
    blocks.insert(1, rows)
    return "\n\n".join("\n".join(block) for block in blocks)
