"""Specimens and valid arguments of thalweg.seepage, in the form that specimens.py describes."""

import thalweg as tw


def specimens():
    box = tw.seepage.Domain.box((-2, 2), (0, 3))
    seeds, coarse = tw.seepage.seeds([-1.3, -0.5, 0.2, 0.9, 1.5], 0.3), {"tolerance": 0.03}
    run = tw.seepage.grow(seeds, box, length=0.6, step=0.05, **coarse)
    field = tw.seepage.solve(tw.seepage.seeds(0, 1), box, **coarse)
    inference = tw.seepage.infer_eta(run, box, etas=[0, 1, 2], **coarse)
    return [
        *(box, run, field, field.mesh, inference, tw.seepage.Estimate(1.0, (0.5, 1.5), None)),
        tw.seepage.retract(run, box, steps=2, **coarse),
        tw.seepage.regrow(run, box, length=0.1, **coarse),
    ]


def valid_arguments(made):
    run = made[tw.seepage.Run]
    problem = {"net": run.network, "domain": run.domain, "tolerance": 0.05}
    return {
        "seeds": {"x": 0},
        "solve": problem,
        "grow": problem | {"steps": 1},
        "retract": problem | {"steps": 1},
        "regrow": problem,
        "infer_eta": problem | {"etas": [0, 1, 2]},
        "Run.resume": {"steps": 1},
    }
