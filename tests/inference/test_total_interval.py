"""The interval of the total, against profiles that SciPy works out from typed formulas."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import srgmlab as sl

DROP = stats.chi2.ppf(0.95, 1) / 2


def loglik(curve, data):
    expected = np.diff(curve, prepend=0.0)
    return np.sum(
        special.xlogy(data.counts, expected) - expected - special.gammaln(data.counts + 1)
    )


def best_over(curve_of, data, low, high):
    found = optimize.minimize_scalar(lambda x: -loglik(curve_of(x), data), bounds=(low, high))
    return -found.fun


@pytest.mark.parametrize("bounds", [(0, 1000), (100, 1000), (0, 130), (0, 105), (120, None)])
@pytest.mark.parametrize("own", [False, True])
def test_a_bounded_total(bell, bounds, own):
    model = sl.define_model(lambda t, a, b: a * (1 - np.exp(-b * t)), id="mine") if own else "GO"
    fit = sl.fit(model, bell, "mle", bounds={"a": bounds})
    for end, bound in zip(fit.total_interval(dispersion=1), bounds):
        drop = fit.loglik - best_over(
            lambda b, a=end: a * -np.expm1(-b * bell.times), bell, 0.01, 2
        )
        assert drop < DROP if end == bound else drop == pytest.approx(DROP, abs=0.01)


def test_a_fixed_total_is_its_own_interval(bell):
    assert sl.fit("GO", bell, "mle", fixed={"a": 120}).total_interval() == (120, 120)


def test_a_total_that_is_no_parameter(bell):
    fit = sl.fit("YE", bell, "mle", fixed={"a": 300})
    for total in fit.total_interval(dispersion=1):
        alpha = -np.log1p(-total / 300)
        drop = fit.loglik - best_over(
            lambda beta, k=alpha: 300 * -np.expm1(k * np.expm1(-beta * bell.times)), bell, 0.01, 2
        )
        assert drop == pytest.approx(DROP, abs=0.01)


@pytest.mark.parametrize("model", ["IS", "YE", "ZFR", "KSRGM"])
def test_a_bound_that_does_not_bind_changes_nothing(bell, model):
    free, bounded = (sl.fit(model, bell, "mle", bounds=b) for b in (None, {"a": (0, 1e6)}))
    assert bounded.total_interval() == pytest.approx(free.total_interval(), rel=2e-3)


@pytest.mark.parametrize("model", ["HDGO", "DPF1"])
def test_a_model_with_no_scale_has_one(bell, model):
    fit = sl.fit(model, bell, "mle")
    low, high = fit.total_interval()
    assert 80 < low < fit.total < high < 200


def test_equal_bounds_fix_the_parameter(bell):
    assert sl.fit("GO", bell, "mle", bounds={"a": (120, 120)}).total_interval() == (120, 120)
