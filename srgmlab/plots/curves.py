"""The data with fitted curves, bands and residuals."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from srgmlab._types import Array
from srgmlab.data.failure_data import FailureData
from srgmlab.display.card import plot_text
from srgmlab.errors import SrgmlabError, check_probability, choose
from srgmlab.models.formula.tokens import GREEK
from srgmlab.plots.style import BLUE, GREY, axes, label_axes, legend, line_style
from srgmlab.results.comparison import Comparison
from srgmlab.results.fit import Fit

Fits = Fit | Comparison | Mapping[str, Fit] | Iterable[Fit]


def plot_data(data: FailureData, ax: Axes | None = None, *, fitted: int | None = None) -> Axes:
    """Plot the running total of failures against time.

    Parameters
    ----------
    data : FailureData
        The series to draw. If it has a calendar, the time axis shows dates.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    fitted : int, optional
        The number of points, at least 1, to draw solid. Later points are drawn hollow beyond a
        vertical line, as held out from a fit. By default all are solid.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = sl.plot_data(sl.load_dataset("tandem_r1"), fitted=15)
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('time (weeks)', 'cumulative failures')
    """
    ax = axes(ax)
    n = len(data if fitted is None or fitted >= len(data) else data.head(fitted))
    look: dict[str, Any] = dict(color="black", markersize=4 if len(data) < 80 else 2, zorder=4)
    ax.plot(data.times[:n], data.cumulative[:n], "o", label="observed", **look)
    if n < len(data):
        ax.plot(data.times[n:], data.cumulative[n:], "o", mfc="white", label="held out", **look)
        ax.axvline((data.times[n - 1] + data.times[n]) / 2, color=GREY, linewidth=1)
    label_axes(ax, data, f"cumulative {data._noun}s")
    return ax


def plot_fits(
    fits: Fits,
    ax: Axes | None = None,
    *,
    highlight: int | Sequence[str] = 3,
    until: float | None = None,
) -> Axes:
    """Plot fitted curves over the running total of failures.

    The data are those of the first fit. Points that were held out from it are drawn hollow.

    Parameters
    ----------
    fits : Fit, Comparison, dict of str to Fit, or iterable of Fit
        The fits to draw. A curve is named by its key in a dict, and otherwise by its model's id.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    highlight : int or sequence of str, default 3
        The curves to draw in colour; the others are grey. Give their names, or a number to take
        that many with the lowest mean squared error (MSE).
    until : float, optional
        The time up to which to draw, in the unit of the data. The default is the end of the data.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> result = sl.compare(sl.load_dataset("tandem_r1"), "GO,DS,MO")
    >>> ax = sl.plot_fits(result, highlight=["DS"], until=30)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['observed', 'DS', '2 others']
    """
    named = named_fits(fits)
    first = next(iter(named.values()))
    data = first._whole or first.data
    ax = plot_data(data, ax, fitted=len(first.data))
    grid = np.linspace(0, data._as_times(until or data.end), 200)
    curves = {name: fit.mean(grid) for name, fit in named.items()}
    chosen = standing_out(named, highlight)
    draw_lines(ax, grid, curves, chosen)
    # A runaway curve must not squash the data.
    tallest = np.nanmax([data.total, *(curves[name][-1] for name in chosen)])
    ax.set_ylim(0, 1.12 * min(tallest, data.total * 2 * grid[-1] / data.end))
    ax.set_xlim(left=0)
    corner = "lower right" if data.failures_by(data.end / 2) > data.total / 2 else "upper left"
    # The line before the held-out points must not run through the words.
    legend(ax, loc=corner, frameon=len(first.data) < len(data), edgecolor="none", framealpha=1)
    return ax


def plot_band(
    fit: Fit,
    ax: Axes | None = None,
    *,
    levels: Sequence[float] = (0.95,),
    until: float | None = None,
) -> Axes:
    """Plot a fit with the confidence band that papers use, m ± z√m.

    Here m is the fitted curve and z is the normal quantile for the level. The band shows only
    Poisson noise about the curve; `Fit.band` says what that leaves out. If the axes show the data
    already, only the band is added.

    Parameters
    ----------
    fit : Fit
        The fit to draw.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    levels : sequence of float, default (0.95,)
        The confidence level of each band, between 0 and 1. Only the lowest four are drawn.
    until : float, optional
        The time up to which to draw, in the unit of the data. The default is the end of the data.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> fit = sl.fit("GO", sl.load_dataset("tandem_r1"))
    >>> ax = sl.plot_band(fit, levels=[0.5, 0.95])
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['observed', 'GO', '50% band', '95% band']
    """
    ax = axes(ax)
    if not any(line.get_label() == "observed" for line in ax.lines):
        plot_fits(fit, ax, until=until)
    grid = np.linspace(0, fit.data._as_times(until or fit.data.end), 200)
    for place, level in enumerate(np.sort(np.ravel(levels)), 1):
        band = fit.band(grid, level)
        ax.fill_between(
            grid,
            band["lower"],
            band["upper"],
            color=BLUE,
            alpha=0.2 / place**1.25,
            linewidth=0,
            label=f"{level:.0%} band",
        )
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.04 * band["upper"].max()))
    legend(ax)
    return ax


def plot_residuals(fit: Fit, ax: Axes | None = None) -> Axes:
    """Plot the residuals of a fit, which are the fitted less the observed running totals.

    Parameters
    ----------
    fit : Fit
        The fit whose residuals are drawn against time.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> fit = sl.fit("GO", sl.load_dataset("tandem_r1"))
    >>> sl.plot_residuals(fit).get_xlabel()
    'time (weeks)'
    """
    ax = axes(ax)
    ax.axhline(0, color=GREY, linewidth=1)
    ax.plot(fit.data.times, fit.residuals, "o-", color=BLUE, markersize=3, linewidth=1)
    label_axes(ax, fit.data, "fitted − observed")
    return ax


def plot_sensitivity(
    fit: Fit, parameter: str, ax: Axes | None = None, *, change: float = 0.1
) -> Axes:
    """Plot how a fitted curve moves when one estimate is lowered or raised.

    Parameters
    ----------
    fit : Fit
        The fit.
    parameter : str
        The parameter to change. The others keep their estimates.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    change : float, default 0.1
        The share by which the estimate is changed, between 0 and 1.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> ax = sl.plot_sensitivity(sl.fit("GO", sl.load_dataset("bell_labs")), "b")
    """
    parameter = choose("parameter", parameter, fit.params)
    check_probability("change", change)
    ax, grid = plot_data(fit.data, ax), np.linspace(0, fit.data.end, 200)
    curves = {"fitted": fit.mean(grid)}
    for share in (-change, change):
        moved = fit.params | {parameter: fit.params[parameter] * (1 + share)}
        with suppress(SrgmlabError), np.errstate(all="ignore"):  # it may leave the domain
            curves[f"{share:+.0%}".replace("-", "−")] = fit.model.mean(grid, **moved)
    draw_lines(ax, grid, curves, list(curves))
    ax.set_title(
        f"$\\{parameter}$"
        if parameter in GREEK and parameter != "omicron"
        else plot_text(parameter)
    )
    ax.set(xlim=(0, None), ylim=(0, 1.3 * fit.data.total))
    legend(ax)
    return ax


def named_fits(fits: Fits) -> dict[str, Fit]:
    if isinstance(fits, Comparison):
        fits = fits.fits
    if not isinstance(fits, Mapping):
        listed = [fits] if isinstance(fits, Fit) else list(fits)
        ids = [fit.model.id for fit in listed]
        fits = {
            name if ids.count(name) == 1 else f"{name} ({i + 1})": fit
            for i, (name, fit) in enumerate(zip(ids, listed))
        }
    if not fits:
        raise SrgmlabError("There is no fit to draw. Pass a fit, several, or a comparison.")
    return dict(fits)


def standing_out(named: Mapping[str, Fit], highlight: int | Sequence[str]) -> list[str]:
    if not isinstance(highlight, int | np.integer):
        names = [highlight] if isinstance(highlight, str) else highlight
        return [choose("curve", name, named) for name in names]
    mse = {
        name: np.nan_to_num(fit.criteria("MSE").iloc[0], nan=np.inf) for name, fit in named.items()
    }
    return sorted(named, key=mse.__getitem__)[: int(highlight)]


def draw_lines(ax: Axes, x: Array, lines: Mapping[str, Array], chosen: Sequence[str]) -> None:
    """The chosen lines in colour and on top; the others as one grey crowd."""
    for place, name in enumerate(chosen):
        ax.plot(x, lines[name], label=plot_text(name), zorder=3 - place / 100, **line_style(place))
    others = [name for name in lines if name not in chosen]
    for name in others:
        (line,) = ax.plot(x, lines[name], color=GREY, linewidth=0.7, zorder=1)
        if name == others[0]:
            line.set_label(plot_text(name) if len(others) == 1 else f"{len(others)} others")
