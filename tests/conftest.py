import matplotlib
import pytest
from hypothesis import settings

import srgmlab as sl

matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def bell():
    return sl.load_dataset("bell_labs")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture(autouse=True)
def remove_own_models():
    before = sl.list_models()
    yield
    for name in set(sl.list_models()) - set(before):
        sl.remove_model(name)
