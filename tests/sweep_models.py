"""Functions for sweeps, in a module of their own so that other processes can import them."""

import os
import time
from pathlib import Path

import thalweg as tw


def captured(z, seed):
    # Runs end in an order unlike that of the grid.
    time.sleep(0.01 * (seed % 3 == 0))
    return tw.drainage.capture(tw.drainage.grow((10, 10), seed=seed), z=z)


def logged(seed, folder):
    with Path(folder, "calls").open("a") as log:
        log.write(f"{seed} {os.getpid()}\n")
    time.sleep(0.02)
    return {"square": seed * seed}


def fatal_once(seed, folder):
    """Kill this process, the first time that the seed is 9."""
    if seed == 9 and not Path(folder, "died").exists():
        Path(folder, "died").touch()
        os._exit(1)
    return logged(seed, folder)


def threads(seed):
    return tw._core.thread_count()


def every_model(net, seed):
    line = tw.meander.simulate(tw.meander.straight_channel(8000, seed=seed), 150).final
    land = tw.terrain.from_network(net, shape=(96, 96), seed=seed)
    results = [
        tw.meander.forecast(line, 5, {"bank_variation": 0.3}, members=4),
        tw.drainage.relax(tw.drainage.anneal(net, sweeps=20, seed=seed)),
        tw.seepage.grow(tw.seepage.seeds(seed / 2), tw.seepage.Domain.box(), steps=3),
        tw.skeleton.channel_network(land.dem.valid),
        tw.measure(net),
        land,
    ]
    return [result.summary() for result in results]


def fatal_always(seed):
    return os._exit(1) if seed in (17, 41) else seed
