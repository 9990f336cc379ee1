"""The first screen: the verdict, its doubts, four figures and the chart."""

import re

import numpy as np

from srgmlab.display.card import number
from srgmlab.forecasting.forecast import tabulate
from srgmlab.plots.forecasts import plot_rate
from srgmlab.report.findings import Findings
from srgmlab.report.markup import chart, tag


def first_screen(found: Findings, title: str) -> str:
    data, answer, words = found.data, found.outlook, found.words
    span = words.span(data.end)
    if data.calendar:
        span = f"{data.calendar.origin.date()} to {words.moment(data.end)}, {span}"
    mood = (
        "go" if answer.reached else "on" if answer.growth == "yes" and not answer.doubts else "wait"
    )
    doubts = "".join(
        tag("p", doubt, "doubt") for doubt in filter(None, map(without_cure, answer.warnings))
    )
    figures = "".join(
        f"<div>{tag('b', figure)}{tag('span', meaning, 'quiet')}</div>"
        for figure, meaning in _figures(found)
    )
    furthest = max(found.until, min(answer.target_time or 0, 2 * data.end))
    shown = tabulate(found.forecast._predictor, np.array([furthest]), found.level)
    description = (
        f"Failures per {words.unit}: {number(data.total / data.end, 3)} on average, and "
        f"{number(found.recent_rate, 3)} of late. {answer.headline}"
    )
    return (
        f"{tag('h1', title)}{tag('p', f'Can we stop testing? From the failures of {span}.', 'quiet')}"
        f'<div class="verdict {mood}">{tag("h2", answer.verdict)}'
        f"{tag('p', answer.action, 'action')}{doubts}</div>"
        f'<div class="figures">{figures}</div>'
        + chart(lambda ax: plot_rate(shown, ax, target=found.target), description)
    )


def without_cure(message: str) -> str:
    """A message less its advice on options, which the reader of a report cannot follow."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", re.sub(r" \([^()]*=[^()]*\)", "", message))
    return " ".join(sentence for sentence in sentences if not re.search(r"\w=|--\w", sentence))


def _figures(found: Findings) -> list[tuple[str, str]]:
    data, words, new = found.data, found.words, found.new
    ahead = words.span(found.until - data.end)
    figures = [
        (f"{data.total:,}", "failures found so far"),
        (
            number(found.recent_rate, 2),
            f"per {words.unit} of late, against {number(data.total / data.end, 2)} overall",
        ),
        (
            f"{new['median']:,} more",
            f"expected in the next {ahead}; {found.level:.0%} chance of {new['lower']:,} to {new['upper']:,}",
        ),
    ]
    dated = [t for t in found.timings if t.likely and t.rate < found.recent_rate]
    goal = found.timings[0] if found.target else next(iter(dated), None)
    if goal is None:
        return figures
    rate = f"{'the target of ' if found.target else ''}{number(goal.rate)} per {words.unit}"
    if goal.reached:
        return [*figures, ("Reached", rate)]
    if goal.likely:
        return [*figures, (words.moment(goal.likely), f"even odds for {rate}")]
    return [*figures, ("No date", f"can be given for {rate}")]
