"""A small object of every public class."""

import functools
import inspect

import numpy as np

import thalweg as tw
from support import fork
from thalweg._registry import MODELS

MODULES = (tw, *(getattr(tw, name) for name in sorted(model.package for model in MODELS)))


def public_objects():
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in MODULES
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    }


def _meander():
    run = tw.meander.simulate(
        tw.meander.straight_channel(16_000), 300, ends="periodic", spacing=100
    )
    before = tw.Centerline(run.final.xy + np.array([5e5, 4e6]), crs="EPSG:32610")
    after = tw.meander.simulate(before, 3, spacing=100).final
    fit = tw.meander.calibrate(before, after, 3)
    return [
        *(run, before, run.history, run.rates(), run.cutoffs[0], run.floodplain(200)),
        *(fit, tw.meander.bends(before), tw.meander.migration(before, after, 3)),
        tw.meander.hindcast(before, after, 3, fit, members=3),
        tw.meander.forecast(after, 3, fit, members=3, cell_size=200),
        tw.meander.CutoffSite(1.0, 2.0, 3.0, 4.0, 0.5),
    ]


def _seepage():
    box = tw.seepage.Domain.box((-2, 2), (0, 3))
    seeds, rough = tw.seepage.seeds([-1.3, -0.5, 0.2, 0.9, 1.5], 0.3), {"tolerance": 0.03}
    run = tw.seepage.grow(seeds, box, length=0.6, step=0.05, **rough)
    field = tw.seepage.solve(tw.seepage.seeds(0, 1), box, **rough)
    inference = tw.seepage.infer_eta(run, box, etas=[0, 1, 2], **rough)
    return [
        *(box, run, field, field.mesh, inference, tw.seepage.Estimate(1.0, (0.5, 1.5), None)),
        tw.seepage.retract(run, box, steps=2, **rough),
        tw.seepage.regrow(run, box, length=0.1, **rough),
    ]


@functools.cache
def specimens():
    net = tw.drainage.grow((7, 7), outlets=[(6, 3)], cell_size=100)
    land = tw.terrain.generate(shape=(24, 24), maintenance=2500)
    measures = tw.measure(net)
    objects = [
        *(net, net.links, net.to_d8(), land, land.basin, land.surface),
        *(tw.drainage.capture(net), tw.drainage.relax(net), tw.drainage.power(fork())),
        tw.drainage.anneal(net, sweeps=20, stop_after=10),
        *(measures, measures.hack, measures.junctions, measures.junctions[-1]),
        *(tw.morphometry.box_count(land.basin), tw.morphometry.order_laws([4, 1], [1, 2])),
        *(tw.InputError("why"), tw.MissingExtraError("why"), tw.sweep(dict, {"a": [1, 2]})),
        tw.compare(land, land.basin, models=["growth", "capture"], members=2),
        *_meander(),
        *_seepage(),
    ]
    return {type(each): each for each in objects}


def contents(value):
    """All that a user can read from an object, as lists, dictionaries and arrays."""
    if isinstance(value, dict):
        return {name: contents(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [contents(part) for part in value]
    if isinstance(value, Exception):
        return value.args
    if not type(value).__module__.startswith("thalweg"):
        return value
    attributes = {name: getattr(value, name) for name in dir(value) if name[0] != "_"}
    return {name: contents(part) for name, part in attributes.items() if not inspect.ismethod(part)}
