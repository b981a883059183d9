"""Dates in file names, attributes and arguments."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import thalweg as tw
from thalweg.io._dates import as_date, date_in_name, times_of


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("lb_1987", "1987"),
        ("Mamore1987_30m_utm20_epsg32620", "1987"),
        ("buffer_2000m_1987", "1987"),
        ("yearlyClassification1987-0000040000-0000080000", "1987"),
        ("mask_1987_2", "1987"),
        ("mask_1987-10", "1987-10"),
        ("Oct_1987", "1987-10"),
        ("Omar 1987", "1987"),
        ("line_1987.75", "1987.75"),
        ("Purus_19871012_cl", "1987-10-12"),
        ("1987_survey_1987-10-12", "1987-10-12"),
        ("banks 25.10.1987", "1987-10-25"),
        ("10251987", "1987-10-25"),
        ("05-05-1987", "1987-05-05"),
        ("LT05_L2SP_233070_19871012_20201014_02_T1_water", "1987-10-12"),
        ("LT05_201034_19871012", "1987-10-12"),
        ("LC08_CU_003009_20170710_20210503_02", "2017-07-10"),
        ("LT52330701987285CUB00_B5", "1987-10-12"),
        ("S2A_MSIL2A_20170710T143751_N0500_R096_T20LKK_20230911T014400", "2017-07-10"),
        ("S1A_IW_GRDH_1SDV_20170710T235951_20170711T000016_017408_01D14C_2019", "2017-07-10"),
        ("20170710T143751_20170710T144000_T20LKK", "2017-07-10"),
        ("HLS.L30.T20LKK.2017191T143751.v2.0.Fmask", "2017-07-10"),
        ("reach_12", None),
        ("p233r070_871012", None),
    ],
)
def test_names(name, expected):
    assert getattr(date_in_name(name), "text", None) == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("12-10-1987", "1987-10-12 or 1987-12-10"),
        ("mask_01021987", "1987-01-02 or 1987-02-01"),
        ("change_1987_2017", "1987 or 2017"),
        ("19871012_v2020", "ambiguous"),
        ("1987.10", "a month or a fraction"),
        ("1987-02-29", "no such date"),
        ("A1987366", "no such date"),
    ],
)
def test_doubtful_names_are_refused(name, cause):
    with pytest.raises(tw.InputError, match=cause):
        date_in_name(name)


@given(st.dates(datetime.date(1700, 1, 1), datetime.date(2099, 12, 31)))
def test_every_spelling_of_a_day_gives_the_time_of_its_noon(day):
    start, end = (datetime.date(day.year + k, 1, 1) for k in (0, 1))
    expected = day.year + ((day - start).days + 0.5) / (end - start).days
    forms = ("%Y%m%d", "%Y/%m/%d", "%Y%j", "%d%b%Y", "%B %d, %Y", "%Y-%b-%d", "%Y-%m-%dT10:20:30Z")
    for value in (day, np.datetime64(day), pd.Timestamp(day), *map(day.strftime, forms)):
        assert as_date(value).time == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("value", ["12/10/87", 87, 32062, 561e9, "", None, np.nan, "1987-88"])
def test_other_values_are_refused(value):
    with pytest.raises(tw.InputError, match="isn't a date"):
        as_date(value)


def test_a_bare_year_is_its_middle_only_among_exact_dates():
    assert times_of(map(as_date, [1987, "1990.0", 1991.25])) == [1987, 1990, 1991.25]
    assert times_of(map(as_date, [1987, 19900702.0])) == [1987.5, 1990.5]
