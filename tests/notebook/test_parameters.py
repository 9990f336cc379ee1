import re
import subprocess
import sys

import nbformat
import pandas as pd
import papermill
import pytest

import srgmlab as sl
from srgmlab._resources import PAPERS, ROOT
from srgmlab.notebook import as_flag, as_names
from srgmlab.notebook.running import execute

OPTIONS = {"GO": "GO", "Y-DS": "DS", "NEW": "UE3"}


@pytest.mark.parametrize("typed", ["DS,ue3", "[y-ds, NEW]", "['new','DS']", ["NEW", "DS"]])
def test_lists_as_a_shell_delivers_them(typed):
    assert as_names("models", typed, OPTIONS) == ["Y-DS", "NEW"]


def test_bad_values():
    assert as_flag("refit", "false") is False
    with pytest.raises(sl.SrgmlabError, match="true or false"):
        as_flag("refit", "maybe")
    with pytest.raises(sl.SrgmlabError, match="Did you mean 'GO'"):
        as_names("models", "GOO", OPTIONS)


def test_a_misspelt_parameter_stops_the_run(tmp_path):
    error = execute(PAPERS / "mcdmr/reproduce.ipynb", tmp_path / "o.ipynb", {"model": "GO"}, "")
    assert "Did you mean 'models'" in error


def test_a_subset_is_not_held_against_the_printed_ranking(tmp_path):
    options = ["-p", "models", "GO,DS,NEW", "-p", "refit", "false", "-p", "out", "here"]
    command = [
        sys.executable,
        "-m",
        "papermill",
        PAPERS / "mcdmr/reproduce.ipynb",
        "o.ipynb",
        *options,
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    ledger = pd.read_csv(tmp_path / "here/mcdmr_ledger.csv")
    assert set(ledger["row"]) == {"GO", "DS", "NEW"} and set(ledger["table"]) == {4, 6}
    assert "MCDMR" not in set(ledger["column"])


def test_papermill_can_read_every_parameter_of_every_notebook():
    paths = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("papers_repro/*/reproduce.ipynb")]
    for path in paths:
        cells = nbformat.read(path, 4).cells
        for cell in (c for c in cells if "parameters" in c.metadata.get("tags", [])):
            names = re.findall(r"(?m)^(\w+) = ", cell.source)
            assert list(papermill.inspect_notebook(str(path))) == names, path
