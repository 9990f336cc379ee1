import math

import numpy as np
import pytest
from pysrat.data.nhpp import NHPPData
from pysrat.nhpp.models import ExponentialNHPP
from scipy import optimize, stats

import srgmlab as sl


def test_goel_okumoto_closed_forms(bell):
    fit = sl.evaluate("GO", bell, dict(a=120, b=0.2))
    left = 120 * math.exp(-2.4)
    assert (fit.remaining, fit.current_intensity, fit.mtbf) == pytest.approx(
        (left, 0.2 * left, 5 / left)
    )
    assert fit.reliability(0.5) == pytest.approx(math.exp(-left * (1 - math.exp(-0.1))))
    assert fit.time_to_intensity(0.1) == pytest.approx(5 * math.log(240))
    assert fit.release_time(1, 6, 2) == pytest.approx(5 * math.log(24 * 5 / 2))
    assert (fit.release_time(1, 6, 500), fit.release_time(1, 6, 2, lifetime=10)) == (0, 10)


def test_an_s_shaped_curve_meets_its_target_on_the_way_down(bell):
    assert sl.evaluate("DS", bell, dict(a=100, b=1)).time_to_intensity(
        500 * math.exp(-5)
    ) == pytest.approx(5)


def test_against_pysrat(bell):
    peer = ExponentialNHPP().fit(NHPPData.from_intervals(counts=bell.counts))
    fit = sl.fit("GO", bell, "mle")
    assert fit.remaining == pytest.approx(peer.params_[0] - peer.mvf(12.0), rel=1e-2)
    assert fit.current_intensity == pytest.approx(peer.intensity(12.0), rel=1e-2)


def test_figures_that_do_not_exist_say_so(bell):
    assert "no finite total" in str(sl.fit("MO", bell).remaining)
    rising = sl.fit("YID1", bell)
    assert "never reached" in str(rising.time_to_intensity(0.1))
    assert (
        "no optimum" in str(rising.release_time(1, 5, 1))
        and rising.release_time(1, 5, 1) == math.inf
    )


def test_profile_intervals_against_scipy(bell):
    def loglik(a, b):
        return stats.poisson.logpmf(bell.counts, np.diff(-a * np.expm1(-b * np.arange(13)))).sum()

    def profile(a):
        return -optimize.minimize_scalar(lambda b: -loglik(a, b), bounds=(0.01, 1)).fun

    fit = sl.fit("GO", bell, "mle")
    cutoff = fit.loglik - stats.chi2.ppf(0.95, 1) / 2
    ends = [
        optimize.brentq(lambda a: profile(a) - cutoff, *span) for span in ((60, 114), (115, 300))
    ]
    assert fit.intervals(dispersion=1).loc["a", ["lower", "upper"]].tolist() == pytest.approx(
        ends, rel=1e-4
    )


def test_intervals_are_open_where_the_data_give_no_bound(bell):
    table = sl.fit("GO", sl.load_dataset("ibm_entry_daily"), "mle").intervals()
    assert table.at["a", "upper"] == math.inf and 46 < table.at["a", "lower"] < 200
    assert table.at["b", "lower"] == 0 and 0.001 < table.at["b", "upper"] < 0.1
    assert (
        sl.fit("YE", bell).intervals().at["gamma", "note"]
        == "the data give no lower or upper bound"
    )


def test_laplace_factors_by_their_textbook_formulas():
    counts = np.array([9, 6, 7, 2, 1, 0])
    expected = (np.arange(6) @ counts - 2.5 * 25) / math.sqrt(35 / 12 * 25)
    test = sl.trend_test(sl.FailureData.from_counts(counts))
    assert (test.statistic, test.verdict) == (pytest.approx(expected), "growth")
    assert sl.plot_trend(test).lines[0].get_ydata()[-1] == test.statistic
    for end, inner, span in ((20, [1, 3, 8], 20), (None, [1, 3], 8)):
        expected = (np.mean(inner) - span / 2) / (span / math.sqrt(12 * len(inner)))
        assert sl.trend_test(
            sl.FailureData.from_failure_times([1, 3, 8], end)
        ).statistic == pytest.approx(expected)


def test_goodness_of_fit_holds_its_level_and_finds_a_wrong_shape():
    generator = np.random.default_rng(0)
    expected = np.diff(-200 * np.expm1(-0.1 * np.arange(21)))
    p_values = [
        sl.goodness_of_fit(
            sl.fit("GO", sl.FailureData.from_counts(generator.poisson(expected)), "mle"),
            resamples=99,
            seed=i,
            dispersion=1,
        ).p_value
        for i in range(80)
    ]
    assert stats.kstest(p_values, "uniform").pvalue > 0.05
    ntds = sl.fit("GO", sl.load_dataset("ntds"), "mle")
    assert sl.goodness_of_fit(ntds, dispersion=1).p_value < 0.05
    assert (
        sl.goodness_of_fit(
            sl.fit("GO", sl.load_dataset("medical_records")), "deviance", dispersion=1
        ).p_value
        < 0.01
    )


def test_the_interval_of_a_total_does_not_depend_on_how_the_curve_is_written():
    data = sl.load_dataset("tandem_r1")
    plain = sl.fit("GO", data, "mle")
    expected = tuple(plain.intervals().loc["a", ["lower", "upper"]])
    # With a tiny alpha, Yamada's curve is GO's, and its a is a million times its total.
    halved = sl.fit("YE", data, "mle", fixed=dict(gamma=1, alpha=1e-6))
    assert halved.params["a"] > 1e6 and halved.total_interval() == pytest.approx(expected, rel=1e-3)
    assert f"[{expected[0]:.4g}, {expected[1]:.4g}]" in repr(plain)
    assert ".intervals()" in repr(sl.fit("GO", data))


@pytest.mark.parametrize("failures", [30, 45])
def test_the_allowance_for_bursts_does_not_hide_clear_growth_in_a_small_series(failures):
    generator = np.random.default_rng(3)
    draws = (np.sort(generator.exponential(400, failures)) for _ in range(60))
    assert sum(sl.trend_test(sl.FailureData.from_failure_times(t)).growing for t in draws) >= 55
