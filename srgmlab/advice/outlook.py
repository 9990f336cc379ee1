"""The answer to "can we stop testing?", in plain words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from srgmlab._types import Moment
from srgmlab.advice.checks import doubts_about, has_effort, trend_of
from srgmlab.advice.timing import REACH, Timing, timing
from srgmlab.advice.words import Words
from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card, escape, html_block, html_notice
from srgmlab.display.result import Result
from srgmlab.errors import SrgmlabError, check_probability
from srgmlab.forecasting.backtest import Backtest
from srgmlab.forecasting.clock import Clock
from srgmlab.forecasting.forecast import Forecast, as_times, cautions, tabulate, too_little
from srgmlab.forecasting.predictor import Predictor, predictor_of
from srgmlab.inference.grouping import recent_rate
from srgmlab.inference.release import break_even_rate, check_positive
from srgmlab.inference.trend import TrendTest
from srgmlab.models.model import Models

# For each check: a headline, and the end of a sentence.
_OPENINGS = {
    "reading": "Check the data before acting",
    "late start": "The record seems to start in mid-project",
    "dominant period": "One period dominates the record",
    "relapse": "Failures have come back",
    "less testing": "Testing has fallen, not the failures",
    "plateau": "Failures have levelled off",
}
_BUTS = {
    "reading": "there is a doubt about the data",
    "late start": "the first period looks like a backlog",
    "dominant period": "one period dominates the record",
    "relapse": "failures have come back",
    "less testing": "the fall is one in testing",
    "plateau": "the fall has stopped",
}


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(Result):
    """The result of `outlook`: whether testing can stop, in plain words and as figures.

    Attributes
    ----------
    headline : str
        The verdict, followed by the range of further failures to expect.
    answers : dict of str to str
        The answer to each question, such as ``"Is reliability growing?"``.
    warnings : tuple of str
        Reasons not to take the answers at face value, as sentences.
    growth : {"yes", "no", "too little data"}
        Whether the data show that reliability is growing.
    forecast : Forecast
        The running total of failures to expect at the horizon.
    target_time : float or None
        When the odds of meeting the target become even, in the data's unit since the start of
        testing. It is the end of the data if the target has been reached. It is None if there is no
        target, or no date can be given.
    release_time : float or None
        The same for the failure rate at which testing stops paying. It is None if there are no
        costs, or no date can be given.
    doubts : dict of str to str
        The reason for each check that withholds a date, by a short label. The labels are
        ``"reading"`` (the data carry a warning), ``"late start"``, ``"dominant period"``,
        ``"relapse"``, ``"less testing"`` and ``"plateau"``.
    trend : TrendTest
        The test behind `growth`. It is per unit of effort if at least four periods of the data have
        effort.
    reached : bool
        Whether the target has been reached. The recent counts must be below it, and `chance` must
        be at least 0.8. It is False with too little data, or any doubt but a plateau.
    chance : float or None
        The chance that the target is met from now, or None if there is no target.
    verdict : str
        The first sentence of the headline, without its full stop.
    action : str
        What to do about the verdict.

    Examples
    --------
    >>> data = sl.load_dataset("tandem_r1")
    >>> result = sl.outlook(data, target=3)
    >>> result.reached, result.target_time
    (True, 20.0)
    >>> result.action
    'Testing can stop: the rate is below 3 failures per week.'
    """

    headline: str
    answers: dict[str, str]
    warnings: tuple[str, ...] = field()
    growth: str
    forecast: Forecast
    target_time: float | None
    release_time: float | None
    # The checks that withhold a verdict: by a short label, the reason.
    doubts: dict[str, str] = field(default_factory=dict)
    # The test behind `growth`; per unit of effort, where the data have effort.
    trend: TrendTest | None = None
    # For the target: whether it has been reached, and the chance that it is met from now.
    reached: bool = False
    chance: float | None = None
    # The headline's first sentence, and what to do about it.
    verdict: str = ""
    action: str = ""

    def _frame(self) -> pd.DataFrame:
        answers = {"Verdict": self.verdict, "What to do": self.action} | self.answers
        return pd.Series(answers, name="answer").rename_axis("question").to_frame()

    def _card(self) -> Card:
        return Card(self.headline, self.warnings, list(self.answers.items()))

    def _repr_html_(self) -> str:
        headline = f'<p style="font-size:1.25em;margin:.3em 0"><b>{escape(self.headline)}</b></p>'
        return html_block(headline) + self._details_html()

    def _details_html(self) -> str:
        answers = "".join(
            f'<p style="margin:.5em 0"><b>{escape(question)}</b> {escape(answer)}</p>'
            for question, answer in self.answers.items()
        )
        return html_block("".join(map(html_notice, self.warnings)) + answers)


def outlook(
    data: FailureData,
    horizon: Moment | None = None,
    *,
    target: float | None = None,
    costs: Sequence[float] | None = None,
    level: float = 0.9,
    record: Backtest | None = None,
    models: Models | None = None,
    seed: int = 0,
    effort: float | None = None,
) -> Outlook:
    """Say whether reliability is growing, how many failures are to come, and when to stop testing.

    A date for stopping needs `target` or `costs`. A failure rate counts as met at a time if the
    failures in a window after it average no more. The window is about an eighth of the series, and
    longer for a very low rate.

    No future date is given if the data show no growth, have fewer than 15 failures or 8 periods, or
    raise any of the doubts in `Outlook.doubts`. Nor is one given further ahead than about twice the
    length of the series.

    Parameters
    ----------
    data : FailureData
        The failures seen so far.
    horizon : float, timedelta or date, optional
        How far to forecast. A number in the data's unit, or a duration, counts from the end of the
        data. A date needs data with a calendar. The default is a quarter of the series, rounded up
        to whole units if it is at least one.
    target : float, optional
        The failure rate that you can accept, in failures per unit of the data's time. It must be
        above 0.
    costs : sequence of three floats, optional
        The costs of a fix in test, of a fix in the field, and of one unit of testing time, all in
        one currency. A fix must cost more in the field. Testing stops paying when the failure rate
        falls to the third cost divided by the difference of the first two.
    level : float, default 0.9
        The chance with which the forecast's range should hold the outcome, between 0 and 1.
    record : Backtest, optional
        A back-test on these data. The answer on trust then says how often its ranges held.
    models : str, Model or list of these, optional
        The growth models that the forecast draws on, in place of the default eleven. They cannot
        have an effort curve, or be models of the gaps between failures.
    seed : int, default 0
        The seed of the fits and of the resampling.
    effort : float, optional
        The testing effort that will be spent from the end of the data until the horizon. The data
        must have a record of effort, in the same unit. By default, testing is taken to go on as it
        has of late.

    Returns
    -------
    Outlook
        The answers in words, with the figures behind them.

    Examples
    --------
    >>> data = sl.load_dataset("tandem_r1")
    >>> result = sl.outlook(data, target=1)
    >>> result.headline
    'Reliability is growing. Expect 1 to 22 more failures in the next 5 weeks.'
    >>> result.action
    'Keep testing, and plan on week 23 at the earliest.'
    """
    until = np.array([horizon_end(require_data(data), horizon)])
    clock = None if effort is None else Clock(data, until, effort)
    return explain(predictor_of(data, models, seed, clock), horizon, target, costs, level, record)


def explain(
    predictor: Predictor,
    horizon: Moment | None,
    target: float | None,
    costs: Sequence[float] | None,
    level: float,
    record: Backtest | None = None,
) -> Outlook:
    check_probability("level", level)
    data, words = predictor.data, Words(predictor.data)
    until = horizon_end(data, horizon)
    result = tabulate(predictor, np.array([until]), level)
    median, lower, upper = result.iloc[0] - data.total
    doubts, trend = doubts_about(data), trend_of(data)
    growth, reason = _growth(data, trend, doubts)
    span = f"in the next {words.span(until - data.end)}"
    answers = {
        "Is reliability growing?": reason,
        "How many more failures?": (
            f"About {median} {span}, up to {words.moment(until)}, on top of the {data.total} seen. "
            f"There is a {level:.0%} chance that the number is from {lower} to {upper}."
        ),
    }
    met = pays = None
    if target is not None:
        check_positive(target=target)
        met = verdict(predictor, target, growth, doubts)
        answers[f"When is the target of {words.rate(target)} met?"] = _when(
            met, growth, doubts, words
        )
    if costs is not None:
        if len(costs) != 3:
            raise SrgmlabError(
                "Give three costs: a fix in test, a fix in the field, and a unit of testing time."
            )
        rate = break_even_rate(*costs)
        pays = verdict(predictor, rate, growth, doubts)
        answers["When does testing stop paying?"] = (
            f"When the rate falls to {words.rate(rate)}. {_when(pays, growth, doubts, words)}"
        )
    if not (met or pays):
        answers["When can testing stop?"] = _no_date(growth, doubts) or (
            "That depends on the failure rate you can accept. Give a target, or costs, to get a date."
        )
    answers["How far can this be trusted?"] = _trust(predictor, record)
    opening = _opening(growth, doubts, met, trend)
    headline = f"{opening}. Expect {lower} to {upper} more failures {span}."
    reasons = [reason for label, reason in doubts.items() if label != "reading"]
    return Outlook(
        headline, answers, (*data.warnings, *reasons, *cautions(data, until)), growth, result,
        met.likely if met else None, pays.likely if pays else None,
        doubts, trend, bool(met and met.reached), met.chance if met else None,
        opening, action_for(growth, doubts, met or pays, words),
    )  # fmt: skip


def verdict(predictor: Predictor, rate: float, growth: str, doubts: dict[str, str]) -> Timing:
    """The timing, less whatever the checks withhold. A rate can be met with no growth."""
    found = timing(predictor, rate)
    sound = growth != "too little data" and set(doubts) <= {"plateau"}
    if sound and (found.reached or growth == "yes"):
        return found
    return replace(found, reached=False, likely=None, sure=None)


def horizon_end(data: FailureData, horizon: Moment | None) -> float:
    if horizon is None:
        quarter = data.end / 4
        return data.end + (math.ceil(quarter) if quarter >= 1 else quarter)
    index, (moment,) = as_times(data, horizon)
    until = moment if index.name == "date" else data.end + moment
    if until <= data.end:
        raise SrgmlabError(
            f"The horizon {horizon} does not lie beyond the data. Give a length above 0, or a later date."
        )
    return float(until)


def _opening(growth: str, doubts: dict[str, str], met: Timing | None, trend: TrendTest) -> str:
    if met and met.reached:
        return "The target has been reached"
    if growth == "too little data":
        return "There is too little data to judge"
    if doubts:
        return _OPENINGS[next(iter(doubts))]
    if growth == "no" and trend.verdict == "decay":
        return "The failure rate has been rising"
    return (
        "Reliability is growing"
        if growth == "yes"
        else "There is no clear growth in reliability yet"
    )


def _growth(data: FailureData, trend: TrendTest, doubts: dict[str, str]) -> tuple[str, str]:
    if too_little(data):
        extent = f" in {len(data)} periods" if data.kind == "counts" else ""
        return (
            "too little data",
            f"It is too early to say: there are only {data.total} failures{extent}.",
        )
    words = Words(data)
    failures = "Failures per unit of effort" if has_effort(data) else "Failures"
    rates = (
        f"The last quarter of testing had {words.rate(recent_rate(data))}, against "
        f"{words.rate(data.total / data.end)} overall."
    )
    if trend.recent > trend.threshold:
        return "no", f"No. {failures} have been speeding up in the later half of testing. {rates}"
    if not trend.growing:
        slowed = f"{failures} have not slowed by more than chance and bursts explain."
        return "no", f"Not so far as the data show. {slowed} {rates}"
    since = "" if trend.verdict == "growth" else " in the later half of testing"
    slowed = f"{failures} have slowed{since} by more than chance explains"
    if against := [label for label in doubts if label != "reading"]:
        return "no", f"Not clearly. {slowed}, but {_BUTS[against[0]]}. {rates}"
    return "yes", f"Yes. {slowed}. {rates}"


def _no_date(growth: str, doubts: dict[str, str]) -> str:
    if doubts:
        return f"No date can be given, because {_BUTS[next(iter(doubts))]}."
    if growth == "yes":
        return ""
    lack = "the data show no growth" if growth == "no" else "there is too little data"
    return f"No date can be given, because {lack}. Keep testing, and look again."


def _when(found: Timing, growth: str, doubts: dict[str, str], words: Words) -> str:
    end, window = words.data.end, words.span(found.window)
    chance = f"a chance of {np.clip(found.chance, 0.01, 0.99):.0%}"
    if found.reached:
        return (
            "It has been reached already: the recent counts are below it, and there is "
            f"{chance} that the next {window} will average no more."
        )
    if refusal := _no_date(growth, doubts):
        return refusal
    reach = words.span(REACH * end)
    if found.likely is None:
        return f"Probably not within the next {reach}, and no date further off can be trusted."
    first = (
        f"The odds are even by {words.moment(found.likely)}, in {words.span(found.likely - end)}"
    )
    if found.chance >= 0.5:
        first = (
            f"It is close: there is {chance} that it holds from now, which the counts have yet to "
            f"confirm. Look again after {words.moment(found.likely)}"
        )
    second = (
        f"it is 90% likely by {words.moment(found.sure)}"
        if found.sure
        else f"it does not become 90% likely within {reach}"
    )
    return f"{first}; {second}. Each chance is for the average of the {window} from then on."


def _trust(predictor: Predictor, record: Backtest | None) -> str:
    if too_little(predictor.data):
        basis = "Not far: a few more failures could change the answer."
    elif predictor.trust > 0.5:
        basis = "The counts follow a smooth curve closely, so the forecast relies mainly on fitted models."
    else:
        why = (
            "Failures come in bursts"
            if predictor.curves.dispersion > 2
            else "The data cannot single out one curve"
        )
        basis = f"{why}, so the forecast leans on how real projects went on. Plan with the range."
    if record is not None:
        covered = record.table.query("method == 'forecast'")["covered"]
        basis += f" In a back-test on these data, the range held {covered.sum()} of {len(covered)} outcomes."
    plan = "the effort planned is spent" if predictor.clock else "testing goes on as it has of late"
    return f"{basis} All of this assumes that {plan}, with no large new features."


_DESPITE = {
    "reading": "Have the data checked before deciding anything from this.",
    "late start": "Do not decide yet. Repeat this without the backlog at the start.",
    "dominant period": "Do not decide yet. Find out whether that period was a bulk import.",
    "relapse": "Keep testing, and find out what changed.",
    "less testing": "Do not take the fall as progress. Restore the testing effort, and look again.",
    "plateau": "Waiting is unlikely to help. Accept this rate, or change how you test and fix.",
}


def action_for(growth: str, doubts: dict[str, str], goal: Timing | None, words: Words) -> str:
    """`goal` is the target's timing, or else that of the rate at which testing stops paying."""
    if goal and goal.reached:
        return f"Testing can stop: the rate is below {words.rate(goal.rate)}."
    if growth == "too little data" and "reading" not in doubts:
        return "Keep testing. Look again when there are 15 failures over 8 periods or more."
    if doubts:
        return _DESPITE[next(iter(doubts))]
    if growth == "no":
        return "Keep testing. There is no sign yet of when it could stop."
    if goal is None:
        return "Keep testing until the rate is one that you can accept."
    if goal.likely is None:
        return f"Keep testing. A rate of {words.rate(goal.rate)} is too far off to date."
    return f"Keep testing, and plan on {words.moment(goal.likely)} at the earliest."
