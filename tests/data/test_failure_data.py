import dataclasses
import pickle

import numpy as np
import pytest

import srgmlab as sl
from srgmlab import FailureData


def test_counts_and_effort_accumulate():
    data = FailureData.from_counts([3, 0, 2], times=[1, 2.5, 6], effort=[1, 2, 4])
    assert data.cumulative.tolist() == [3, 3, 5]
    assert data.cumulative_effort.tolist() == [1, 3, 7]
    assert (data.end, data.head(2).end, data.head(2).effort.tolist()) == (6, 2.5, [1, 2])


def test_failure_times_allow_ties_and_a_tail():
    data = FailureData.from_failure_times([1, 4, 4], end=9)
    assert (data.total, data.end, data.head(2).end) == (3, 9, 4)


def test_data_cannot_be_changed():
    times = np.array([1.0, 2.0])
    data = FailureData.from_failure_times(times)
    times[0] = 5
    assert data.times[0] == 1
    for copy in (data, pickle.loads(pickle.dumps(data))):
        with pytest.raises(ValueError, match="read-only"):
            copy.times[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        data.end = 3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: FailureData.from_counts([1, -1]), "Entry 2.*negative"),
        (lambda: FailureData.from_counts([1, None]), "Entry 2.*missing"),
        (lambda: FailureData.from_counts([0, 0]), "no failures"),
        (lambda: FailureData.from_counts([1.5]), "whole"),
        (lambda: FailureData.from_counts([]), "at least one"),
        (lambda: FailureData.from_counts(["many"]), "numbers"),
        (lambda: FailureData.from_counts([1, 2], times=[2, 2]), "not after"),
        (lambda: FailureData.from_counts([1, 2], times=[2]), "1 times for 2"),
        (lambda: FailureData.from_failure_times([3, 2]), "Sort"),
        (lambda: FailureData.from_failure_times([1, 2], end=1), "later end"),
        (lambda: FailureData.from_counts([1, 2]).head(3), "1 to 2"),
        (lambda: sl.load_dataset("bell_lab"), "bell_labs"),
    ],
)
def test_bad_data_name_the_cause(make, cause):
    with pytest.raises(sl.DataError, match=cause):
        make()


@pytest.mark.parametrize(
    ("name", "failures", "end"),
    [("bell_labs", 104, 12), ("ibm_entry_daily", 46, 21), ("ntds", 34, 849), ("ocs_b", 55, 12)],
)
def test_bundled_totals_are_the_papers(name, failures, end):
    data = sl.load_dataset(name)
    assert (data.total, data.end) == (failures, end)


def test_every_series_shows_its_provenance():
    for name in sl.list_datasets():
        assert "provenance" in repr(sl.load_dataset(name))
    assert "Reconstructed" in sl.load_dataset("ocs_a")._repr_html_()
