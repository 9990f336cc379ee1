import ast
import re
import tomllib
from graphlib import TopologicalSorter

import nbformat
import pytest
import yaml

from srgmlab._resources import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("papers_repro/*/*.ipynb")])
LAYERS = [
    {"errors", "_numbers", "_resources", "_types"},
    {"display"},
    {"data", "models"},
    {"reading"},
    {"fitting"},
    {"criteria", "inference"},
    {"ranking", "forecasting"},
    {"advice"},
    {"results"},
    {"studies", "covariates", "checks"},
    {"plots"},
    {"export"},
    {"ledger"},
    {"notebook"},
    {"report"},
    {"widgets", "cli"},
]


def test_environment_matches_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = {*PROJECT["dependencies"], "python" + PROJECT["requires-python"], "pip"}
    expected -= {"ziamath>=0.13"}  # pip brings it, since conda-forge does not
    assert {item for item in listed if isinstance(item, str)} == expected


def test_every_dependency_is_pinned_without_urls():
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    names = {re.match(r"[\w-]+", item)[0] for item in wanted} - {"srgmlab"}
    assert names <= {line.split("==")[0] for line in lines}


def test_imports_run_one_way():
    level = {name: i for i, layer in enumerate(LAYERS) for name in layer}
    for path in (ROOT / "srgmlab").glob("*/**/*.py"):
        own = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("srgmlab."):
                other = node.module.split(".")[1]
                assert other == own or level[other] < level[own], f"{path} imports {other}"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: str(path.relative_to(ROOT)))
def test_notebook_is_saved_executed_small_and_portable(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in cells)  # nbval skips a cell that is not
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs and not [
        o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"
    ]
    assert path.stat().st_size < 1_000_000
    assert not re.search(r"site-packages|[ \"']/(home|root|tmp|Users|work)/", path.read_text())


def test_modules_import_one_another_without_a_circle():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "srgmlab").rglob("*.py")
    }
    needs = {
        module: {
            inner if (inner := f"{node.module}.{name.name}") in paths else node.module
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
            for name in node.names
        }
        for module, path in paths.items()
    }
    assert set(paths) <= set(TopologicalSorter(needs).static_order())
