"""Runs and measures the ensembles of a comparison."""

import functools
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_number
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress
from thalweg._base._result import Result
from thalweg._compare._comparison import MEASURES, Comparison
from thalweg._compare._thinning import thinned, without_areas
from thalweg._registry import ENSEMBLES, import_part
from thalweg._sweep import Table, sweep
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of, wrap_network
from thalweg._types._polygon import Polygon, polygon_in, wrap_polygon
from thalweg._types._target import TargetBasin
from thalweg.morphometry import measure
from thalweg.morphometry._angles import DEFAULT_Z
from thalweg.morphometry._profiles import Exponent, measured_z

_SOURCES = range(5, 5001)
_MEMBERS = range(1, 10_001)


def _measures_of(net: Network, basin: Polygon) -> dict[str, float | None]:
    measures = measure(without_areas(net), basin)
    return {name: getattr(measures, name) for name in MEASURES}


def _model_names(models: Sequence[str] | None) -> list[str]:
    names: Any = ENSEMBLES if models is None else [models] if isinstance(models, str) else models
    if (
        not isinstance(names, dict | list | tuple)
        or not names
        or not all(isinstance(name, str) and name in ENSEMBLES for name in names)
    ):
        raise InputError(f"models must be some of {', '.join(ENSEMBLES)}, not {models!r}")
    return list(dict.fromkeys(names))


def _target(net: Network, basin: Polygon) -> TargetBasin:
    if len(net.sources) not in _SOURCES:
        raise InputError(
            f"a comparison needs from {_SOURCES[0]} to {_SOURCES[-1]:,} sources, not "
            f"{len(net.sources):,}: prune or min_cells (--min-cells) thins a network"
        )
    if basin.contains(net.xy).mean() < 0.8:
        raise InputError(
            "much of the network lies outside the basin: check the outline and its crs"
        )
    return TargetBasin(Polygon(basin.xy), net.xy[net.outlets[0]], len(net.sources))


def _above_narrow_reach(target: TargetBasin, net: Network) -> TargetBasin:
    """Move the outlet up the main stem, past a last reach that is too narrow for the models."""
    stem = net.main_stem(width=1).resample(target.spacing / 20).xy[::-1]
    ring = target.basin.xy
    clearance = _core.distance_to(np.vstack([ring, ring[:1]]), stem)
    is_wide = target.basin.contains(stem) & (clearance > target.spacing / 6)
    start = stem[is_wide.argmax()]
    is_far = np.hypot(*(start - target.outlet)) > target.spacing
    return target._replace(outlet=start) if is_far else target


def _exponent(z: Exponent, river: Network) -> float:
    exponent = measured_z(river) if isinstance(z, str) else as_number("z", z)
    if not -1 <= exponent <= 0:
        raise InputError(f"z must be from -1 to 0, not {exponent:g}")
    return exponent


def _samples_of(
    table: Table, model_of_run: Sequence[str], sources: int
) -> tuple[dict[str, dict[str, Floats]], list[str]]:
    """Group the measures of the successful runs by model, and note each model's shortfalls."""
    samples, notes = {}, []
    for model in dict.fromkeys(model_of_run):
        is_member = np.array(model_of_run) == model
        succeeded = is_member & (table["error"] == "")
        if errors := table["error"][is_member & ~succeeded].tolist():
            notes.append(
                f"{len(errors)} of {is_member.sum()} {model} runs failed, first with {errors[0]}"
            )
        if succeeded.any():
            samples[model] = {name: table[name][succeeded].astype(float) for name in MEASURES}
            if (fewest := samples[model]["sources"].min()) < sources:
                notes.append(f"{model} gave as few as {fewest:.0f} of the {sources} sources")
    return samples, notes


@with_options
def compare(
    net: Network | Result,
    basin: Polygon | ArrayLike,
    *,
    models: Annotated[
        Sequence[str] | None,
        Option(f"The models to run, by default all of {', '.join(ENSEMBLES)}."),
    ] = None,
    members: Annotated[int, Option("The number of runs in each ensemble.")] = 20,
    z: Annotated[
        Exponent,
        Option(
            "Capture and annealing assume that gradient varies as discharge to this power. With "
            "'measured' it is minus the real network's concavity."
        ),
    ] = DEFAULT_Z,
    seed: Seed = 0,
    progress: Progress = False,
) -> Comparison:
    """Measure a network, and ensembles of models with its outline, outlet and number of sources.

    Parameters
    ----------
    net : Network or Result
        The real network, or a result that has one. If it has several outlets, the largest basin is
        used.
    basin : Polygon or array_like of shape (n, 2)
        The outline of its basin. An array is taken to be in the network's metres.
    progress : bool or callable
        True shows a bar on a terminal. A function is called with the fraction done, and may raise
        to cancel.

    Returns
    -------
    Comparison
        The measures of the real network and of each member, in the units of ``measure``.

    Examples
    --------
    >>> land = tw.terrain.generate(shape=(16, 16), maintenance=900)
    >>> found = compare(land, land.basin, models=["growth"], members=3)
    >>> bool((found.samples["growth"]["sources"] == found.observed["sources"]).all())
    True
    """
    given, names = as_network("net", net), _model_names(models)
    if members not in _MEMBERS:
        raise InputError(f"members must be from 1 to {_MEMBERS[-1]:,}, not {members}")
    river = given.split()[0] if len(given.outlets) > 1 else given
    outline = polygon_in(frame_of(given), "the basin", basin)
    whole = _target(river, outline)
    target = _above_narrow_reach(whole, river)
    notes = [f"took the largest of {len(given.outlets)} networks"] * (river is not given)
    notes += ["took the outline's largest ring alone"] * (len(outline.rings) > 1)
    if moved := np.hypot(*(target.outlet - whole.outlet)):
        notes += [f"put the models' outlet {moved:,.0f} m from the river's, above a narrow reach"]
    exponent = _exponent(z, river)
    notes += [f"took z = {exponent:.3f} from the river's concavity"] * isinstance(z, str)
    examples: dict[str, Network] = {}
    modules = {name: import_part(f"{ENSEMBLES[name]}._ensembles") for name in names}
    generators = {name: getattr(modules[name], f"by_{name}") for name in names}
    for name in names:
        if name in getattr(modules[name], "TAKES_Z", ()):
            generators[name] = functools.partial(generators[name], z=exponent)

    def run(case: tuple[str, int]) -> dict[str, float | None]:
        model, member = case
        generated = generators[model](target, (seed * _MEMBERS.stop + member) % 2**63)
        matched = thinned(without_areas(generated), target.sources)
        if member == 0:
            examples[model] = wrap_network(matched.xy, forest_of(matched), frame_of(given))
        return _measures_of(matched, target.basin)

    cases = [(m, k) for k in range(members) for m in names if k == 0 or modules[m].IS_RANDOM]
    table = sweep(run, {"case": cases}, progress=progress)
    samples, shortfalls = _samples_of(table, [model for model, _ in cases], target.sources)
    if not samples:
        raise InputError("; ".join(notes + shortfalls))
    # The target is in plain metres, so the river is measured without its coordinate system too.
    local_river = wrap_network(river.xy, forest_of(river), frame_of(target.basin))
    # Sweep journals hold digests of what is packed, so the default must add nothing to it.
    given_z = {} if exponent == DEFAULT_Z else {"z": exponent}
    return Comparison(
        network=river,
        basin=wrap_polygon(target.basin.rings, frame_of(given)),
        observed=_measures_of(local_river, target.basin),
        samples=samples,
        examples={model: examples[model] for model in names if model in examples},
        parameters={"models": names, "members": members} | given_z,
        seed=seed,
        notes=(*notes, *shortfalls),
    )
