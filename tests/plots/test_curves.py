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
