import math

import pytest

import srgmlab as sl


def on_a_line(counts):
    """m(t) = 2t to nine digits."""
    return sl.evaluate("GO", sl.FailureData.from_counts(counts), dict(a=2e10, b=1e-10))


def test_against_arithmetic_by_hand():
    # y = 1, 4, 4, 9 and m = 2, 4, 6, 8, so e = 1, 0, 2, -1
    loglik = 9 * math.log(2) - 8 - math.log(6 * 120)
    expected = dict(
        MSE=3, RMSE=3**0.5, PRR=1 / 4 + 1 / 9 + 1 / 64, PP=1 + 1 / 4 + 1 / 81, R2=1 - 6 / 33,
        adjR2=1 - 18 / 33, MAE=2, AIC=4 - 2 * loglik, BIC=2 * math.log(4) - 2 * loglik,
        PRV=(5 / 3) ** 0.5, RMSPE=(5 / 3 + 1 / 4) ** 0.5, MEOP=4 / 3, TS=100 * (6 / 114) ** 0.5,
        PIC=9, PC=math.log(1.5) + 3,
    )  # fmt: skip
    assert on_a_line([1, 3, 0, 5]).criteria().to_dict() == pytest.approx(expected)


def test_points_before_the_first_failure_are_left_out_of_pp():
    assert on_a_line([0, 2, 4]).criteria()["PP"] == pytest.approx(1)


def test_no_degrees_of_freedom_gives_nan():
    criteria = on_a_line([1, 2]).criteria()
    assert set(criteria.index[criteria.isna()]) == {"MSE", "RMSE", "adjR2", "MAE", "PIC", "PC"}


def test_directions():
    better = sl.list_criteria().query("default")["better"]
    assert len(better) == 15 and set(better.index[better == "higher"]) == {"R2", "adjR2"}
