from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import srgmlab as sl

OPTIMA = pd.read_csv(Path(__file__).parents[1] / "reference/best_known_optima.csv")


@pytest.mark.parametrize("seed", [0, 1, 2026])
def test_best_known_optima_are_reached(seed):
    missed = []
    for (name, points, method), rows in OPTIMA.groupby(["dataset", "points", "method"]):
        data = sl.load_dataset(name.split(":")[0]).head(points)
        fits = sl.compare(data, rows["model"], method, seed=seed).fits
        for model, best in zip(rows["model"], rows["objective"]):
            fit = fits[model]
            if not (fit.sse <= best * 1.001 if method == "lse" else -fit.loglik <= best + 0.01):
                missed.append((name, model, method))
    assert len(missed) <= 0.005 * len(OPTIMA), missed


def test_goel_and_okumoto_1979_on_ntds():
    fit = sl.fit("GO", sl.load_dataset("ntds").head(26), "mle")
    assert fit.params == pytest.approx({"a": 33.99, "b": 0.00579}, rel=5e-4)


def test_loglik_is_scipys_poisson(bell):
    fit = sl.fit("DS", bell, "mle")
    expected = np.diff(fit.mean(bell.times), prepend=0)
    assert fit.loglik == pytest.approx(stats.poisson.logpmf(bell.counts, expected).sum())


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize("factor", [604800, 1 / 52])
def test_the_unit_of_time_does_not_matter(method, factor):
    weeks = sl.load_dataset("ocs_a")
    other = sl.FailureData.from_counts(weeks.counts, weeks.times * factor)
    first, second = (sl.compare(data, method=method).fits for data in (weeks, other))
    for name, fit in first.items():
        if name in ("UE3", "DPF2"):
            assert any("unit of time" in warning for warning in fit.warnings)
        else:
            assert second[name].mean(other.times) == pytest.approx(
                fit.mean(weeks.times), abs=0.02
            ), name


@settings(max_examples=12)
@given(
    st.lists(st.integers(0, 40), min_size=1, max_size=25).filter(any),
    st.sampled_from(["lse", "mle"]),
)
def test_no_model_fits_worse_than_its_special_case(counts, method):
    result = sl.compare(sl.FailureData.from_counts(counts), method=method)
    cost = {name: f.sse if method == "lse" else -f.loglik for name, f in result.fits.items()}
    for general, special in [
        ("IS", "GO"),
        ("PNZ", "IS"),
        ("PNZ", "YID2"),
        ("PZ", "IS"),
        ("ZFR", "IS"),
        ("RMD", "DS"),
        ("Vtub", "GO"),
        ("TC", "GO"),
    ]:
        assert cost[general] <= cost[special] * (1 + 1e-6) + 1e-6
    assert "MSE" in repr(result)


def test_a_fixed_parameter_matches_scipy(bell):
    def sse(b):
        return np.sum((120 * -np.expm1(-b * bell.times) - bell.cumulative) ** 2)

    fit = sl.fit("GO", bell, fixed={"a": 120})
    peer = optimize.minimize_scalar(sse, bounds=(0.01, 2))
    assert (fit.params["a"], fit.k) == (120, 1)
    assert fit.sse == pytest.approx(peer.fun, rel=1e-6)


@pytest.mark.parametrize("name", sl.list_models())
def test_fixing_a_parameter_at_its_optimum_loses_nothing(name):
    data = sl.load_dataset("ocs_c")
    free = sl.fit(name, data)
    for parameter, value in free.params.items():
        held = sl.fit(name, data, fixed={parameter: value})
        assert held.params[parameter] == pytest.approx(value, rel=1e-12)
        assert held.sse <= free.sse * 1.001, parameter


def test_bounds_hold_and_are_reported(bell):
    fit = sl.fit("GO", bell, bounds={"b": (0.4, 2)})
    assert fit.params["b"] == pytest.approx(0.4)
    assert "b = 0.4" in fit.warnings[0]
    assert sl.fit("GO", bell, bounds={"a": (None, 95)}).params["a"] == 95


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(method="ls"), "'lse'"),
        (dict(fixed={"z": 1}), "Unknown parameter"),
        (dict(fixed={"a": -1}), "cannot be fixed"),
        (dict(bounds={"a": (5, 1)}), "no value"),
        (dict(bounds={"a": 5}), "pair"),
        (dict(seed=-1), "seed"),
        (dict(fixed={"b": 0}), "cannot be fitted"),
    ],
)
def test_bad_options(bell, options, cause):
    with pytest.raises(sl.SrgmlabError, match=cause):
        sl.fit("GO", bell, **options)
