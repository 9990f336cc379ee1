from itertools import pairwise

import pandas as pd
import pytest
from matplotlib.figure import Figure

import srgmlab as sl


def test_the_best_curves_differ_in_dashes_as_well_as_colour(bell):
    result = sl.compare(bell)
    ax = Figure().subplots()
    assert sl.plot_fits(result, ax) is ax
    best = [line for line in ax.lines if line.get_linewidth() == 2]
    assert [line.get_label() for line in best] == result.criteria["MSE"].nsmallest(3).index.tolist()
    assert (
        len({line.get_linestyle() for line in best})
        == len({line.get_color() for line in best})
        == 3
    )


def test_band_and_residuals(bell):
    fit = sl.evaluate("GO", bell, dict(a=100, b=50))
    assert fit.band([5]).iloc[0].tolist() == pytest.approx([100, 80.4, 119.6], abs=1e-3)
    assert len(sl.plot_band(fit, levels=(0.95, 0.99)).collections) == 2
    assert sl.plot_residuals(fit).lines[-1].get_ydata() == pytest.approx(100 - bell.cumulative)


@pytest.mark.parametrize("days", [3, 20, 100, 700, 9000])
@pytest.mark.parametrize("inches", [3, 9])
def test_dates_on_an_axis_do_not_collide(days, inches):
    data = sl.read_data(pd.DataFrame({"created": pd.date_range("2001-12-20", periods=days)}))
    figure = Figure((inches, 3), layout="constrained")
    ax = sl.plot_data(data, figure.subplots())
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert boxes and all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_one_name_or_level_may_stand_for_a_list():
    data = sl.load_dataset("bell_labs")
    ax = sl.plot_relative_error(sl.relative_error(data, "GO,DS"), highlight="go")
    assert ax.get_legend().get_texts()[0].get_text() == "GO"
    assert len(sl.plot_band(sl.fit("GO", data), levels=0.9).collections) == 1
    five = [0.5, 0.8, 0.9, 0.95, 0.99]
    assert len(sl.plot_band(sl.fit("GO", data), levels=five).collections) == 5
