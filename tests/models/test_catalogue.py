import json
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest

import srgmlab as sl

EXACT = pd.read_csv(Path(__file__).parents[1] / "reference/exact_values.csv")


@pytest.mark.parametrize(
    ("model", "rows"), list(EXACT.groupby("model")), ids=lambda x: x if isinstance(x, str) else ""
)
def test_values_match_600_digit_arithmetic(model, rows):
    model = sl.get_model(model)
    for row in rows.itertuples():
        params = json.loads(row.params)
        assert model.mean(row.t, **params) == pytest.approx(row.mean, rel=1e-8, abs=0)
        assert model.intensity(row.t, **params) == pytest.approx(row.intensity, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("name", EXACT["model"].unique())
def test_the_formula_shown_is_the_one_computed(name):
    row = EXACT[EXACT["model"] == name].iloc[1]
    scope = {key: mpmath.mpf(value) for key, value in json.loads(row["params"]).items()}
    with mpmath.workdps(60):
        value = eval(
            sl.get_model(name).formula, dict(scope, t=row["t"], exp=mpmath.exp, log=mpmath.log)
        )
    assert float(value) == pytest.approx(row["mean"], rel=1e-10)


def test_curves_are_defined_at_zero_and_have_a_source(bell):
    for fit in sl.compare(bell).fits.values():
        assert fit.mean(0) >= 0 and fit.intensity(0) >= 0 and fit.model.source
        assert np.shape(fit.intensity([[1, 2]])) == (1, 2)


def test_labels_of_the_papers():
    labels = ["go", "Y-DS", "p-gid 2", "K-SRGM 3", "yid", "VTUB"]
    assert [sl.get_model(label).id for label in labels] == [
        "GO",
        "DS",
        "PZ",
        "KSRGM",
        "YID2",
        "Vtub",
    ]


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: sl.get_model("Vtube"), "Did you mean 'Vtub'"),
        (lambda: sl.get_model("New"), "UE3"),
        (lambda: sl.get_model("GO").mean(1, a=1), "value for b"),
        (lambda: sl.get_model("IS").mean(1, a=1, b=1, betta=1), "'beta'"),
    ],
)
def test_mistakes_name_the_cure(call, cure):
    with pytest.raises(sl.ModelError, match=cure):
        call()
