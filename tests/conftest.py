import importlib
import re
import sys

import matplotlib
import pytest
from hypothesis import settings

import srgmlab as sl
from srgmlab._resources import ROOT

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


@pytest.fixture(scope="session")
def doc_table():
    """The rows of a page's tables whose first column has this heading."""

    def rows(page, heading):
        found = []
        text = (ROOT / page).read_text("utf-8").replace("`", "")
        for table in re.findall(rf"\n\n(\| {heading} \|.*\n(?:\|.*\n)+)", text):
            header, _, *lines = (
                [cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
                for line in table.splitlines()
            )
            found += [dict(zip(header, line, strict=True)) for line in lines]
        assert found, f"{page} has no table headed {heading}"
        return found

    return rows


@pytest.fixture(scope="session")
def benchmark_script():
    """Import a script of benchmarks/ by its name."""
    sys.path.append(str(ROOT / "benchmarks"))
    return importlib.import_module
