"""How often the search finds the best optimum known."""

import measuring  # noqa: F401

# isort: split
import numpy as np
import pandas as pd

import srgmlab as sl
from srgmlab._resources import ROOT


def objective(fit):
    return fit.sse if fit.method == "lse" else -fit.loglik


def reaches(fit, best):
    return objective(fit) <= (best * 1.001 if fit.method == "lse" else best + 0.01)


def reference_rows(seed):
    rows = pd.read_csv(ROOT / "tests/reference/best_known_optima.csv")
    for (name, points, method), part in rows.groupby(["dataset", "points", "method"]):
        fits = sl.compare(
            sl.load_dataset(name.split(":")[0]).head(points), part["model"], method, seed=seed
        ).fits
        yield from (
            reaches(fits[model], best) for model, best in zip(part["model"], part["objective"])
        )


def other_series():
    generator, t = np.random.default_rng(7), np.arange(41)
    counts = {
        "long": generator.poisson(np.diff(-5000 * np.expm1(-np.arange(501) / 200))),
        "sparse": generator.poisson(0.5 * np.exp(-t / 30)),
        "bursty": generator.negative_binomial(0.5, 0.5 / (0.5 + 20 * np.exp(-t / 15))),
        "S-shaped": generator.poisson(np.diff(500 / (1 + np.exp((20 - t) / 3)))),
        "no growth": generator.poisson(5, 30),
        "rising": generator.poisson(np.exp(t[:25] / 8)),
    }
    real = [
        "musa_sys2_daily",
        "musa_sys4_daily",
        "musa_sys40_daily",
        "musa_ss1b_daily",
        "musa_sys27",
        "ibm_entry_times",
    ]
    return [*map(sl.FailureData.from_counts, counts.values()), *map(sl.load_dataset, real)]


def main():
    shares = [np.mean(list(reference_rows(seed))) for seed in range(20)]
    print(
        f"600 reference optima, 20 seeds: mean {np.mean(shares):.2%}, worst seed {min(shares):.2%}"
    )
    hits = []
    for data in other_series():
        for method in ("lse", "mle"):
            usual, thorough = (
                sl.compare(data, method=method, seed=n, thoroughness=n).fits for n in (1, 100)
            )
            hits += [reaches(usual[name], objective(fit)) for name, fit in thorough.items()]
    print(f"{len(hits)} fits to 12 other series, against 100 times the starts: {np.mean(hits):.2%}")


if __name__ == "__main__":
    main()
