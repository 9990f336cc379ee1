import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymcdm import methods, normalizations

import srgmlab as sl
from srgmlab.ranking.methods import RANKINGS

COLUMNS = ["MSE", "PC", "R2", "AIC"]
TABLE = pd.DataFrame([[3, 9, 0.9, 60], [5, 4, 0.8, 58], [4, 7, 0.95, 70]], list("ABC"), COLUMNS)
tables = arrays(int, (5, 4), elements=st.integers(-20, 99)).map(
    lambda cells: pd.DataFrame(cells / 100, list("ABCDE"), COLUMNS)
)


@pytest.mark.parametrize(
    ("method", "peer"),
    [
        ("topsis", methods.TOPSIS(normalizations.vector_normalization)),
        ("weighted_sum", methods.WSM(normalizations.minmax_normalization)),
    ],
)
def test_against_pymcdm(method, peer):
    weights = np.array([0.4, 0.1, 0.3, 0.2])
    expected = peer(TABLE.to_numpy(), weights, np.array([-1, -1, 1, -1]), validation=False)
    assert sl.rank(TABLE, method, weights=weights * 7)[
        "score"
    ].sort_index().tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("mcdmr", [3 / 7 / 3 + 4 / 7 * 2 / 3, 4 / 7 * 2 / 3 + 3 / 7 / 3]),
        ("weighted", [8, 4]),
        ("euclidean", [0.1, 0.1]),
    ],
)
def test_against_arithmetic_by_hand(method, expected):
    table = pd.DataFrame({"MSE": [3, 4], "AIC": [8, 6]})
    assert sl.rank(table, method)["score"].sort_index().tolist() == pytest.approx(expected)


@pytest.mark.parametrize("method", RANKINGS)
@given(tables, st.permutations("ABCDE"))
def test_the_order_of_rows_does_not_matter(method, table, order):
    pd.testing.assert_frame_equal(sl.rank(table, method), sl.rank(table.loc[order], method))


@pytest.mark.parametrize("method", sorted(set(RANKINGS) - {"weighted"}))
@given(tables)
def test_better_on_every_criterion_never_ranks_lower(method, table):
    table.loc["Z"] = table.loc["A"] + [-0.01, -0.01, 0.005, -0.01]
    ranks = sl.rank(table, method)["rank"]
    assert ranks["Z"] <= ranks["A"]


def test_the_weighted_method_can_prefer_a_dominated_model():
    table = pd.DataFrame({"MSE": [1, 1.1, 2], "AIC": [100, 101, 102]}, list("ABC"))
    assert sl.rank(table, "weighted").index.tolist() == ["A", "C", "B"]


@pytest.mark.parametrize("method", RANKINGS)
def test_ties_constants_nan_and_a_single_model(method):
    table = pd.DataFrame(
        {"MSE": [2, 1, 1, 0.1], "AIC": [5, 5, 5, np.nan], "PP": np.nan}, list("ACBD")
    )
    ranking = sl.rank(table, method)
    assert list(ranking["rank"].items()) == [("B", 1), ("C", 1), ("A", 3), ("D", 4)]
    assert "PP is left out" in repr(ranking) and "AIC: D" in repr(ranking)
    alone = sl.rank(TABLE.head(1), method)
    assert alone.at["A", "rank"] == 1 and np.isfinite(alone.at["A", "score"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(method="topsys"), "'topsis'"),
        (dict(weights=[1, 1, 1, 1]), "derives its own"),
        (dict(method="topsis", weights=[1, -1, 1, 1]), "none negative"),
        (dict(method="topsis", criteria="MSE,AIC", weights={"MSE": 1}), "No weight for AIC"),
        (dict(criteria="MES"), "'MSE'"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(sl.SrgmlabError, match=cause):
        sl.rank(TABLE, **options)


def test_side_by_side_names_the_disagreement():
    view = sl.side_by_side({name: sl.rank(TABLE, criteria=name) for name in ("MSE", "AIC")})
    assert view.at["B", "spread"] == 2 and "MSE: A; AIC: B" in repr(view)


def test_a_model_without_effort_is_judged_by_its_failure_curve_alone():
    tree = sl.WeightTree({"MSE": 1}, prediction=0.5)
    selection = sl.Selection(
        TABLE, TABLE.loc[["A", "B"]], dict(A=9, B=3, C=9), dict(A=1, B=9), tree
    )
    sweep = selection.sweep([0, 1], "weighted_sum")
    assert sweep.to_numpy() == pytest.approx(np.array([[1, 1 / 6, 0.75], [5 / 9, 0.5, 0.75]]))
    with pytest.raises(sl.SrgmlabError, match="grade"):
        sl.Selection(TABLE, grades=dict(A=1), tree=tree).rank()
