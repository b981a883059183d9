"""River meandering with cutoffs, after Howard and Knutson (1984), and forecasts from surveys."""

from thalweg.meander._backtest import Backtest, BacktestRow, backtest
from thalweg.meander._bends import Bends, bends
from thalweg.meander._calibrate import calibrate
from thalweg.meander._calibrate_series import calibrate_series
from thalweg.meander._calibration import Calibration
from thalweg.meander._chances import Chances
from thalweg.meander._dated_surveys import DatedSurveys, read_surveys
from thalweg.meander._deposit import stratigraphy
from thalweg.meander._floodplain import Floodplain
from thalweg.meander._forecast import CutoffSite, Forecast, forecast
from thalweg.meander._hindcast import Hindcast, hindcast
from thalweg.meander._migration import Migration, migration
from thalweg.meander._relative_elevation import relative_elevation
from thalweg.meander._run import Cutoff, History, Rates, Run
from thalweg.meander._simulate import simulate, straight_channel
from thalweg.meander._strata_views import BedProfile, Borehole, Samples, Section, Voxels
from thalweg.meander._stratigraphy import Stratigraphy

__all__ = [
    "Backtest",
    "BacktestRow",
    "BedProfile",
    "Bends",
    "Borehole",
    "Calibration",
    "Chances",
    "Cutoff",
    "CutoffSite",
    "DatedSurveys",
    "Floodplain",
    "Forecast",
    "Hindcast",
    "History",
    "Migration",
    "Rates",
    "Run",
    "Samples",
    "Section",
    "Stratigraphy",
    "Voxels",
    "backtest",
    "bends",
    "calibrate",
    "calibrate_series",
    "forecast",
    "hindcast",
    "migration",
    "read_surveys",
    "relative_elevation",
    "simulate",
    "straight_channel",
    "stratigraphy",
]
