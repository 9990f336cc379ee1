"""The fit test and the intervals on counts that vary more than Poisson's, and the change test.

python benchmarks/bursts.py [DRAWS] [SEED]
"""

import sys

import measuring  # noqa: F401

# isort: split
import numpy as np

import srgmlab as sl

# The share of the faults found by the share x of the time; u draws a uniform number.
CURVES = {
    "GO": lambda x, u: 1 - np.exp(-u(1.5, 4) * x),
    "DS": lambda x, u: 1 - (1 + (b := u(3.5, 7)) * x) * np.exp(-b * x),
    "IS": lambda x, u: (1 - (e := np.exp(-u(6, 10) * x))) / (1 + u(15, 60) * e),
}


def noisy(means, variance, random):
    return random.poisson(
        means if variance == 1 else random.gamma(means / (variance - 1), variance - 1)
    )


def drawn(curve, variance, random):
    """The series, its expected total, and the failures that then came."""
    periods, total = random.integers(15, 60), np.exp(random.uniform(np.log(200), np.log(1500)))
    found = total * CURVES[curve](np.linspace(0, 1, periods + 1), random.uniform)
    *counts, later = noisy(np.diff([*found, total]), variance, random)
    return sl.FailureData.from_counts(counts), total, later


def with_bursts(variance, draws, seed):
    random, rows = np.random.default_rng(seed), []
    for i in range(draws):
        model = ("GO", "DS")[i % 2]
        data, total, later = drawn(model, variance, random)
        fit, wrong = (
            sl.fit(model, data, "mle"),
            sl.fit("GO", drawn("IS", variance, random)[0], "mle"),
        )
        (low, high), (fewest, most) = fit.total_interval(), fit.remaining_interval()
        rejected = [
            sl.goodness_of_fit(f, resamples=99, seed=i).p_value <= 0.05 for f in (fit, wrong)
        ]
        rows.append([*rejected, low <= total <= high, fewest <= later <= most])
    names = (
        "true model rejected",
        "GO rejected on an S-curve",
        "total covered",
        "remaining covered",
    )
    return dict(zip(names, np.mean(rows, axis=0)))


def unwarned_change(data, seed):
    change = sl.change_point(data, resamples=39, seed=seed)
    return change.p_value <= 0.05 and not any("smooth" in warning for warning in change.warnings)


def false_changes(draws, seed):
    random = np.random.default_rng(seed)
    series = (drawn(("DS", "IS")[i % 2], random.choice([1, 1, 3]), random)[0] for i in range(draws))
    return np.mean([unwarned_change(data, i) for i, data in enumerate(series)])


def early_changes(draws, seed):
    """A twentyfold fall after 2% to 6% of the time, in counts or in failure times."""
    random, found = np.random.default_rng(seed), []
    for i in range(draws):
        x, at = np.linspace(0, 1, 201), random.integers(4, 13) / 200
        clock = 20 * np.minimum(x, at) + np.maximum(x - at, 0)
        counts = random.poisson(np.diff(-random.uniform(150, 600) * np.expm1(-0.7 * clock)))
        times = np.sort(np.repeat(np.arange(200), counts) + random.random(counts.sum()))
        data = (
            sl.FailureData.from_failure_times(times, 200)
            if i % 2
            else sl.FailureData.from_counts(counts)
        )
        found.append(unwarned_change(data, i))
    return np.mean(found)


if __name__ == "__main__":
    draws, seed = map(int, [*sys.argv[1:], *["200", "100"][len(sys.argv) - 1 :]])
    for variance in (1, 3, 5, 10):
        shares = with_bursts(variance, draws, seed)
        print(
            f"variance {variance} times the mean:",
            ", ".join(f"{k} {v:.0%}" for k, v in shares.items()),
        )
    print(f"an unwarned change in smooth S-curves: {false_changes(draws // 2, seed):.0%}")
    print(f"an early change found, with no such warning: {early_changes(draws // 4, seed):.0%}")
