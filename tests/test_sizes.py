"""An argument that is a size has a limit, and its refusal states that limit."""

import pytest

import srgmlab as sl

DATA = sl.load_dataset("bell_labs")
FIT = sl.fit("GO", DATA)
CALLS = [
    lambda n: sl.fit("GO", DATA, thoroughness=float(n)),
    lambda n: sl.compare(DATA, thoroughness=n / 1e5),
    lambda n: sl.goodness_of_fit(FIT, resamples=n),
    lambda n: sl.change_point(DATA, resamples=n),
    lambda n: sl.sequential_test(FIT, "a", 5).error_rates(n),
    lambda n: sl.simulate(FIT, size=n),
    lambda n: sl.simulate(FIT, times=range(1, n)),
    lambda n: sl.backtest(DATA, origins=n),
    lambda n: sl.backtest(DATA, origins=range(1, n)),
    lambda n: sl.forecast(DATA, range(n)),
    lambda n: sl.league([DATA], "GO", origins=range(n)),
    lambda n: sl.study([DATA], "GO", n_jobs=n),
    lambda n: sl.fit_covariates(DATA, "GM", []).predict(n),
    lambda n: sl.compare(DATA, "GO,DS").selection().sweep(range(n)),
    lambda n: sl.FailureData.from_counts(range(n)),
    lambda n: sl.FailureData.from_failure_times(range(n)),
    lambda n: sl.forecast(DATA, n),
    lambda n: sl.outlook(DATA, n),
    lambda n: FIT.mean(range(n)),
    lambda n: FIT.band(range(n)),
    lambda n: FIT.inverse(range(n)),
    lambda n: FIT.model.mean(range(n), a=1, b=1),
]


@pytest.mark.parametrize("n", [10**9, 10**15])
@pytest.mark.parametrize("call", CALLS)
def test_a_vast_size_is_refused(call, n):
    with pytest.raises(sl.SrgmlabError, match=r"at most \d"):
        call(n)


def test_a_far_horizon_is_drawn_in_a_bounded_number_of_steps():
    assert len(sl.plot_rate(sl.forecast(DATA, 1e7)).lines[0].get_xdata()) < 600
