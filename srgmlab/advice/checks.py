"""Checks that withhold a verdict, each with its reason in plain words."""

import numpy as np
from scipy import special

from srgmlab.advice.words import Words
from srgmlab.data.failure_data import FailureData
from srgmlab.display.card import number
from srgmlab.forecasting.forecast import too_little
from srgmlab.inference.dispersion import dispersion_of
from srgmlab.inference.grouping import evenly, grouped
from srgmlab.inference.trend import TrendTest, trend_test


def doubts_about(data: FailureData) -> dict[str, str]:
    """By a short label, the reason. A plateau withholds a date; the others any verdict."""
    found = {"reading": " ".join(data.warnings)}
    if not too_little(data):
        found["late start"] = _late_start(data)
        found["dominant period"] = "" if found["late start"] else _dominant_period(data)
        found["relapse"] = _relapse(data)
        found["less testing"] = _less_testing(data)
        found["plateau"] = "" if found["relapse"] else _plateau(data)
    return {label: reason for label, reason in found.items() if reason}


def trend_of(data: FailureData) -> TrendTest:
    """Per unit of effort, where the data have it."""
    return trend_test(data.on_effort() if has_effort(data) else data)


def has_effort(data: FailureData) -> bool:
    return data.effort is not None and int(np.count_nonzero(data.effort)) >= 4


def effort_since(data: FailureData, start: float) -> float:
    """The effort after `start`, as the time that it would take at the series' average pace."""
    spent = data.cumulative_effort
    if spent is None or not has_effort(data):
        return data.end - start
    before = np.interp(start, np.append(0, data.times), np.append(0, spent))
    return float(data.end * (1 - before / spent[-1]))


def _late_start(data: FailureData) -> str:
    series = grouped(data, 40) if data.kind == "times" else data
    counts, widths = series.counts, np.diff(series.times, prepend=0.0)
    lumped = widths[0] >= 4 * widths[1:].max() and counts[0] >= 0.1 * data.total
    # A steep curve falls on from its second period; a backlog drops once.
    rates = counts / widths
    usual = max(rates[1:5].max(), rates[1] ** 2 / max(rates[2], 1 / widths[2]))
    backlog = counts[0] >= max(15, 0.15 * data.total) and rates[0] >= 4 * usual
    if not (lumped or backlog):
        return ""
    return (
        f"The record seems to start in mid-project: its first period holds {counts[0]:.0f} of the "
        f"{data.total} failures, probably a backlog. That imitates growth. Start the series after it."
    )


def _dominant_period(data: FailureData) -> str:
    series = grouped(data, 40) if data.kind == "times" else data
    exposure = np.diff(series.times, prepend=0.0)
    counts, top = series.counts, int(np.argmax(series.counts))
    rates = counts / exposure
    near = np.delete(rates, top)[max(top - 2, 0) : top + 2]
    far_above = rates[top] >= 4 * near.max() and counts[top] >= 0.2 * data.total
    # The first period of a steep curve is rightly the largest.
    most = top > 0 and counts[top] >= 0.5 * data.total
    if counts[top] < 15 or top == 0 or not (far_above or most):
        return ""
    return (
        f"One period, ending {Words(data).moment(series.times[top])}, holds {counts[top]:.0f} of "
        f"the {data.total} failures. If it is a bulk import, the dates say when reports were "
        "entered, not when failures were found. Correct them, or start the series after it."
    )


def _relapse(data: FailureData) -> str:
    series = grouped(data, 40 if data.kind == "times" else 90)
    n, totals, ends = len(series), np.append(0, series.cumulative), np.append(0, series.times)
    for cut in range(n - max(3, n // 5), n):
        start = cut - max(3, n // 5)
        lull, late = totals[cut] - totals[start], totals[-1] - totals[cut]
        lull_time, late_time = ends[cut] - ends[start], ends[-1] - ends[cut]
        had_fallen = start > 0 and lull / lull_time < 0.7 * totals[start] / ends[start]
        if not had_fallen or late / late_time < 2 * lull / lull_time or late < 5:
            continue
        bursts = dispersion_of(series.head(cut))
        chance = special.betainc(
            late / bursts, lull / bursts + 1, late_time / (late_time + lull_time)
        )
        if chance < 0.002:
            words = Words(data)
            return (
                f"Failures have come back: {words.rate(late / late_time)} in the last "
                f"{words.span(late_time)}, after a lull of {number(lull / lull_time, 2)}. Find out "
                "what changed before relying on the earlier fall."
            )
    return ""


def _less_testing(data: FailureData) -> str:
    pace = effort_since(data, 0.75 * data.end) / (0.25 * data.end)
    if pace > 0.6 or trend_of(data).growing:
        return ""
    return (
        f"Testing has fallen, not the failures. The last quarter had {pace:.0%} of the average "
        "effort, and failures per unit of effort show no clear fall."
    )


def _plateau(data: FailureData) -> str:
    counts = evenly(data.on_effort() if has_effort(data) else data, 12)
    early, later = counts[:4].sum(), counts[4:]
    if later.sum() < 20 or early < 0.75 * later.sum():
        return ""
    # Each fall is in the logarithm of the rate, over a third of the series.
    first_fall = np.log(2 * early / later.sum()) / 1.5
    last_fall = np.log((later[:4].sum() + 0.5) / (later[4:].sum() + 0.5))
    noise = 2 / np.sqrt(later.sum())
    if last_fall > min(0.2, first_fall - 1.5 * noise) or not trend_of(data).growing:
        return ""
    words = Words(data)
    return (
        f"Failures fell at first, but have levelled off: the last {words.span(data.end * 2 / 3)} "
        "show no further fall."
    )
