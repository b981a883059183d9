"""Forecasts of the Mamoré, fitted on the past alone.

The method's constants were chosen on this river, so these guard against regressions.
"""

import numpy as np
import pytest

from mamore import YEARS, forward_skill, survey
from thalweg.meander import backtest, calibrate

pytestmark = pytest.mark.slow


def test_a_series():
    lines = [survey(year) for year in YEARS]
    rows = [
        backtest(lines, YEARS, target - origin, origins=[origin], members=19).rows[0]
        for origin, target in ((1991, 1996), (1996, 2003), (1998, 2003))
    ]
    assert np.mean([row.skill for row in rows]) >= 0.42
    assert 0.85 <= np.mean([row.coverage for row in rows]) <= 0.95
    assert [row.cutoffs for row in rows] == [3, 2, 1]
    assert rows[0].cutoffs_foreseen == 2


def test_two_surveys_do_as_well_as_with_a_map_of_erodibility():
    """With ``fit_erodibility``, these three have a mean skill of 0.335."""
    skills = [
        forward_skill(calibrate(survey(a), survey(b), b - a).parameters, b, target)
        for a, b, target in ((1986, 1991, 1996), (1986, 1996, 2003), (1993, 1998, 2003))
    ]
    assert np.mean(skills) > 0.335
