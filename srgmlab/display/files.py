"""Tables as LaTeX and CSV, in which users' text stays text."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from srgmlab.display.card import number
from srgmlab.errors import SrgmlabError

_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "\n": " ",
}


def latex_text(text: object) -> str:
    return "".join(_LATEX.get(character, character) for character in str(text))


def latex_table(frame: pd.DataFrame, bold: pd.DataFrame | None = None) -> str:
    """`frame` as a booktabs tabular."""

    def cell(value: Any) -> str:
        text = number(value).replace("–", "--")
        if not isinstance(value, float):
            return latex_text(text)
        text = re.sub(r"^(.*)e\+?(-?)0*(\d+)$", r"$\1\\times10^{\2\3}$", text)
        return text.replace("inf", r"$\infty$")

    lines = [
        r"\begin{tabular}{l" + "r" * frame.shape[1] + "}",
        r"\toprule",
        " & ".join(map(latex_text, [frame.index.name or "", *frame.columns])) + r" \\",
        r"\midrule",
    ]
    for i, (name, *values) in enumerate(frame.itertuples(name=None)):
        cells = [
            rf"\textbf{{{cell(value)}}}" if bold is not None and bold.iat[i, j] else cell(value)
            for j, value in enumerate(values)
        ]
        lines.append(" & ".join([latex_text(number(name)), *cells]) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def csv_table(frame: pd.DataFrame) -> str:
    """`frame` as CSV in which no text can be taken for a spreadsheet formula."""

    def inert(value: Any) -> Any:
        formula = isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value)
        return "'" + value if formula else value

    safe = frame.map(inert).rename(index=inert, columns=inert)
    return safe.to_csv(lineterminator="\n", index_label=inert(frame.index.name))


def deliver(text: str, path: str | Path | None, overwrite: bool) -> str:
    """Return `text`, and write it to `path` if there is one."""
    if path is not None:
        if Path(path).exists() and not overwrite:
            raise SrgmlabError(f"{path} exists. Choose another name, or pass overwrite=True.")
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(text, encoding="utf-8")
    return text
