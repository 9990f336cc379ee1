"""Dates and durations mean the same wherever a time is taken, and never become nanoseconds."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgmlab as sl

COUNTS = [12, 9, 7, 4, 2]
CONTAINERS = [lambda x: x, list, pd.Series, lambda x: x.to_numpy()]
from_counts, from_times = sl.FailureData.from_counts, sl.FailureData.from_failure_times


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    ("times", "unit", "step", "first_day", "last_day"),
    [
        (pd.date_range("2025-01-12", periods=5, freq="W"), "weeks", 1, "2025-01-06", "2025-02-09"),
        (
            pd.date_range("2025-01-19", periods=5, freq="14D"),
            "weeks",
            2,
            "2025-01-06",
            "2025-03-16",
        ),
        (pd.date_range("2025-01-06", periods=5), "days", 1, "2025-01-06", "2025-01-10"),
        (
            pd.date_range("2025-03-28", periods=5, tz="Europe/Berlin"),
            "days",
            1,
            "2025-03-28",
            "2025-04-01",
        ),
        (
            pd.date_range("2025-01-31", periods=5, freq="ME"),
            "months",
            1,
            "2025-01-01",
            "2025-05-31",
        ),
        (
            pd.date_range("2025-01-01", periods=5, freq="MS"),
            "months",
            1,
            "2025-01-01",
            "2025-05-31",
        ),
        (
            pd.date_range("2025-01-06 22:00", periods=5, freq="h"),
            "hours",
            1,
            "2025-01-06",
            "2025-01-07",
        ),
        (pd.period_range("2025Q1", periods=5, freq="Q"), "months", 3, "2025-01-01", "2026-03-31"),
    ],
)
def test_dates_of_intervals(times, unit, step, first_day, last_day, container):
    data = from_counts(COUNTS, container(times))
    assert data.unit == unit and data.times.tolist() == [step * i for i in range(1, 6)]
    assert f"{first_day} to {last_day}" in repr(data) and "start= overrides" in repr(data)


def test_a_start_and_a_unit_override_the_guess():
    for days in (["2025-01-08", "2025-01-09"], [date(2025, 1, 8), date(2025, 1, 9)]):
        data = from_counts([5, 3], days, start="2025-01-06", unit="hours")
        assert data.times.tolist() == [72, 96]


@given(st.lists(st.integers(1, 10**7), min_size=1, max_size=9), st.sampled_from(CONTAINERS))
def test_durations_and_timestamps_keep_their_length(seconds, container):
    elapsed = pd.to_timedelta(np.cumsum(seconds), "s")
    start = pd.Timestamp("2025-03-29 08:00", tz="Europe/Berlin")  # the clocks change that night
    for data in (
        from_times(container(elapsed), elapsed[-1]),
        from_counts([1] * len(seconds), container(elapsed)),
        from_times(container(start.tz_localize(None) + elapsed), start=start),
    ):
        unit = pd.Timedelta(**{data.unit: 1}).total_seconds()
        assert data.times * unit == pytest.approx(np.cumsum(seconds))
    zoned = from_times(container((start + elapsed).insert(0, start)), start=start, unit="seconds")
    assert zoned.times[1:] == pytest.approx(np.cumsum(seconds))


def test_effort_as_durations_is_in_hours():
    data = from_counts([5, 3], effort=pd.to_timedelta(["90min", "2h"]))
    assert data.effort.tolist() == [1.5, 2] and "in hours" in repr(data)


WEEKLY = from_counts(
    [20, 16, 13, 9, 9, 6, 4, 4, 2, 1], pd.date_range("2025-01-12", periods=10, freq="W")
)
FIT = sl.fit("GO", WEEKLY, "mle")
CALLS = [
    lambda t: FIT.mean([t(4), t(12)]),
    lambda t: FIT.intensity(t(4)),
    lambda t: FIT.reliability(1, t(12)),
    lambda t: FIT.band([t(4)]),
    lambda t: FIT.release_time(1, 20, 10, t(11)),
    lambda t: WEEKLY.failures_by(t(4)),
    lambda t: sl.forecast(WEEKLY, [t(12)]).to_numpy(),
    lambda t: sl.chance_below(WEEKLY, 1, t(11), t(14)),
    lambda t: sl.backtest(WEEKLY, timedelta(weeks=2), origins=[t(6)], models=None).table,
    lambda t: sl.simulate(FIT, times=[t(2), t(5)]).to_frame(),
    lambda t: sl.plot_band(FIT, until=t(14)).get_xlim(),
]


@pytest.mark.parametrize("call", CALLS)
def test_a_time_may_be_a_duration_or_a_date(call):
    expected = repr(call(float))
    assert repr(call(lambda weeks: timedelta(weeks=weeks))) == expected
    assert repr(call(lambda weeks: f"{weeks} weeks")) == expected
    assert repr(call(lambda weeks: f"{168 * weeks}:00:00")) == expected
    assert repr(call(lambda weeks: np.timedelta64(7 * weeks, "D"))) == expected
    assert repr(call(lambda weeks: date(2025, 1, 5) + timedelta(weeks=weeks))) == expected


def test_a_horizon_may_be_a_duration():
    assert sl.outlook(WEEKLY, timedelta(weeks=3)).headline == sl.outlook(WEEKLY, 3).headline


HOURS = pd.to_timedelta([1, 2], "h")


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: sl.get_model("GO").mean(HOURS, a=1, b=1), "Divide durations"),
        (lambda: from_counts(HOURS), "Divide durations"),
        (lambda: from_counts([1, 2], covariates={"work": HOURS}), "Divide durations"),
        (lambda: sl.forecast(sl.load_dataset("tandem_r1"), [22, 24], effort=HOURS), "Divide"),
        (lambda: sl.fit("GO", from_counts(COUNTS)).mean(HOURS), "unit="),
        (lambda: sl.fit("GO", from_counts(COUNTS)).mean(date(2025, 1, 1)), "no calendar"),
        (lambda: from_counts([1], [date(2025, 1, 1)]), "start="),
        (lambda: from_counts([1, 2], [date(2025, 1, 1), None]), "Entry 2"),
        (lambda: from_counts([1, 2], HOURS, unit="runs"), "hours, minutes"),
        (lambda: from_counts([1, 2], ["01/02/2025", "08/02/2025"]), "YYYY-MM-DD"),
        (lambda: from_times(["2025-01-02"], start="2025-02-01"), "earlier start"),
        (lambda: sl.outlook(WEEKLY, 1e6), "9999"),
    ],
)
def test_what_cannot_be_read_is_refused_with_a_cure(call, cure):
    with pytest.raises(sl.SrgmlabError, match=cure):
        call()


def test_a_date_is_no_length_of_time():
    with pytest.raises(sl.SrgmlabError, match="not a date"):
        sl.fit("GO", WEEKLY).reliability("2025-03-01")


@pytest.mark.parametrize("zone", ["UTC", "America/Los_Angeles", "Asia/Tokyo"])
def test_one_instant_is_one_time_in_every_zone(zone):
    moments = pd.date_range("2025-03-01 00:30", periods=24, freq="h", tz="Asia/Tokyo")
    seen = from_times(moments).failures_by(moments.tz_convert(zone))
    assert seen.tolist() == list(range(1, 25))


def test_numpys_months_are_months():
    monthly = from_counts(COUNTS, pd.period_range("2025-01", periods=len(COUNTS), freq="M"))
    fit = sl.fit("GO", monthly)
    assert fit.mean(np.timedelta64(3, "M")) == pytest.approx(fit.mean(3))


@pytest.mark.parametrize(
    "call",
    [
        lambda: sl.league([WEEKLY], "GO", horizon=HOURS[0]),
        lambda: sl.fit("GO", WEEKLY).time_to_intensity(HOURS[0]),
        lambda: sl.read_data(pd.DataFrame({"failure time": HOURS})),
    ],
)
def test_a_duration_where_none_belongs_is_refused(call):
    with pytest.raises(sl.SrgmlabError, match="number|durations"):
        call()


def test_whole_times_stay_whole_as_labels():
    assert list(map(str, sl.fit("GO", WEEKLY).band(np.arange(1, 3)).index)) == ["1", "2"]
