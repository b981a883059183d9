"""Fit the meander model to a river's surveys, score it, and map where the river may go."""

import argparse
from typing import NamedTuple

from thalweg import meander
from thalweg._base._options import parameters_of
from thalweg._commands._flags import Flags, Settings, add_options, given_options, refuse
from thalweg._commands._networks import print_notes
from thalweg._commands._output import print_report
from thalweg._commands._rehearsal import rehearse
from thalweg.io import read_sites
from thalweg.meander import _command as _meander
from thalweg.meander import _forecast_outputs as outputs
from thalweg.meander import _forecast_report as reports
from thalweg.meander._bluffs import DEM_KEYWORDS
from thalweg.meander._chances import Watched, watched_sites
from thalweg.meander._dated_surveys import DatedSurveys
from thalweg.meander._parameters import Keywords
from thalweg.meander._survey_flags import Pair, add_survey_flags, input_files, read_inputs

MAKES_NETWORK = False

_YEARS = 10.0

_BACKTEST_MEMBERS = 39
"""Each origin has an ensemble, so it is kept small. With 39 members the 90% band is exact."""


class _Job(NamedTuple):
    """Holds the surveys, and the keywords of their calibration and of the forecast."""

    surveys: Pair | DatedSurveys
    fitting: Keywords
    forecasting: Keywords
    sites: Watched | None


def add_arguments(flags: Flags) -> None:
    erodibility: Settings = _meander.ERODIBILITY
    add_survey_flags(flags).add("--erodibility", **erodibility)
    others: dict[str, Settings | None] = dict.fromkeys(
        parameters_of(meander.simulate).keys() - DEM_KEYWORDS
    )
    add_options(flags, "valley", meander.simulate, others | {"dem": {"metavar": "FILE"}})
    add = flags.group("sites").add
    add(
        "--sites",
        metavar="FILE",
        help="Tabulate the chance that the river reaches each of these points, lines or polygons.",
    )
    add("--site-names", metavar="COLUMN", help="This column names the sites.")
    add("--site-crs", metavar="CRS", help="Give the sites' coordinate system.")
    add("--site-layer", metavar="NAME", help="Read the sites from this layer.")
    text = f"The forecast looks this far ahead. (yr, default {_YEARS:g})"
    years = {"required": False, "default": _YEARS, "help": text}
    add_options(flags, "forecast", meander.forecast, {"years": years})
    add = flags.group("backtest, of three surveys or more").add
    add(
        "--horizon",
        type=float,
        metavar="YEARS",
        help="Score forecasts of this length. The default is --years, up to half of the record.",
    )
    add("--no-backtest", action="store_true", help="Save time, and leave the forecast unscored.")
    add_options(flags, "calibration, of two surveys", meander.calibrate, {"reach": None})
    outputs.add_flags(flags)


def _job(arguments: argparse.Namespace) -> _Job:
    """Read the files, and check the forecast's options before any work is done."""
    forecasting = given_options(arguments, meander.forecast)
    if arguments.sites is None:
        refuse(arguments, ["site_names", "site_crs", "site_layer"], "a forecast without --sites")
    else:
        flags = {name: getattr(arguments, f"site_{name}") for name in ("names", "crs", "layer")}
        forecasting["sites"] = arguments.read(read_sites, arguments.sites, **flags)
    surveys = read_inputs(arguments)
    if isinstance(surveys, Pair):
        refuse(arguments, ["horizon"], "two surveys, which are too few for a backtest")
        latest, fitting = surveys.after, given_options(arguments, meander.calibrate)
    else:
        unused = set(parameters_of(meander.calibrate)) - set(
            parameters_of(meander.calibrate_series)
        )
        refuse(arguments, sorted(unused - {"reach"}), "three surveys or more")
        latest, fitting = surveys.lines[-1], given_options(arguments, meander.calibrate_series)
    crs = arguments.crs and arguments.crs[0]
    if arguments.erodibility is not None:
        fitting["erodibility"] = arguments.read(
            _meander.read_erodibility, arguments.erodibility, crs
        )
    if valley := _meander.read_real_valley(arguments, latest, fitting.get("erodibility"), crs):
        fitting["erodibility"] = valley.erodibility
    rehearse(meander.forecast, latest, options=forecasting | {"fit": {}})
    sites = forecasting.get("sites")
    watched = None if sites is None else watched_sites(sites, latest, arguments.years)
    progress = {"progress": arguments.progress}
    return _Job(surveys, fitting | progress, forecasting | progress, watched)


def _fit(job: _Job) -> meander.Calibration:
    if isinstance(job.surveys, Pair):
        return meander.calibrate(*job.surveys, **job.fitting)
    return meander.calibrate_series(job.surveys.lines, job.surveys.times, **job.fitting)


def compute(arguments: argparse.Namespace) -> meander.Forecast:
    job = _job(arguments)
    fit = _fit(job)
    return meander.forecast(fit.after, fit=fit, **job.forecasting)


def _backtest(
    arguments: argparse.Namespace, surveys: DatedSurveys, fitting: Keywords
) -> meander.Backtest:
    # Half of the record is left for fitting, since a fit to its first two surveys says little.
    longest = float(surveys.times[-1] - surveys.times[0]) / 2
    horizon = min(arguments.years, longest) if arguments.horizon is None else arguments.horizon
    members = min(arguments.members or _BACKTEST_MEMBERS, _BACKTEST_MEMBERS)
    return meander.backtest(surveys.lines, surveys.times, horizon, members=members, **fitting)


def _hindcast(arguments: argparse.Namespace, pair: Pair, fitting: Keywords) -> meander.Hindcast:
    half = meander.calibrate(*pair, reach=(0, 0.5), **fitting)
    ensemble = given_options(arguments, meander.hindcast)
    return meander.hindcast(*pair, half, reach=(0.5, 1), progress=True, **ensemble)


def run(arguments: argparse.Namespace) -> None:
    maps = [arguments.erodibility, arguments.dem, arguments.sites]
    outputs.check(arguments, [*input_files(arguments), *maps])
    job = _job(arguments)
    score: reports.Score = None
    if arguments.no_backtest:
        refuse(arguments, ["horizon"], "--no-backtest")
    elif isinstance(job.surveys, Pair):
        score = _hindcast(arguments, job.surveys, job.fitting)
    else:
        score = _backtest(arguments, job.surveys, job.fitting)
        if not arguments.json:
            print(reports.forward_skill(score), end="\n\n", flush=True)
    fit = _fit(job)
    notes = list(dict.fromkeys([*getattr(score, "notes", ()), *fit.notes]))
    print_notes(notes)
    result = meander.forecast(fit.after, fit=fit, **job.forecasting)
    if result.chances is not None:
        printed = job.forecasting["sites"].notes
        print_notes(text for text in result.chances.notes if text not in printed)
        notes += result.chances.notes

    outputs.write(arguments, result)
    for name in arguments.plot:
        reports.draw(result, score, job.sites, name)
    dates = None if isinstance(job.surveys, Pair) else job.surveys.dates
    notes = [*getattr(job.surveys, "notes", ()), *notes]
    values = reports.values_of(result, fit, score, dates) | {"notes": notes}
    print_report(arguments, values, reports.text_of(result, fit, score, dates))
