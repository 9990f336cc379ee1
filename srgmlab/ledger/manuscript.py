"""A manuscript's table, from a DataFrame, a file or pasted rows, as cells of text."""

import csv
import re
from pathlib import Path

import pandas as pd

from srgmlab.errors import SrgmlabError
from srgmlab.ledger.printed import is_number, plain, plain_heading

_BLANK = {"", "-", "–", "—", "--", "n/a", "na"}
_RULE = re.compile(r"[\s|:+=-]*|\\(hline|\w+rule|begin|end).*")
_ASSIGNED = re.compile(r"([^\s=,;]+)\s*=\s*(.*?)[\s,;]*(?=[,;\s][^\s=,;]+\s*=|$)")
_MODEL_HEADINGS = ("model", "models", "name")
_NUMBERING = ("no", "nr", "number")


def cells_of(table: pd.DataFrame | str | Path) -> dict[tuple[str, str], str]:
    """By row and column. A cell such as "a = 1.2, b = 0.3" gives a cell for each parameter."""
    headings, *rows = _of_frame(table) if isinstance(table, pd.DataFrame) else _of_text(table)
    folded = [plain_heading(heading).casefold() for heading in headings]
    first = next((i for i, name in enumerate(folded) if name in _MODEL_HEADINGS), 0)
    labels = [row[first] for row in rows]
    cells = {}
    for label, row in zip(labels, rows):
        if labels.count(label) > 1:
            raise SrgmlabError(
                f"The row {label!r} is there twice. Audit one series at a time, or rename one row "
                "and give its model with models=."
            )
        for i, text in enumerate(row):
            if i == first or folded[i] in _NUMBERING or text.casefold() in _BLANK:
                continue
            for column, value in _ASSIGNED.findall(text) or [(headings[i], text)]:
                if (label, column) in cells:
                    raise SrgmlabError(f"{label} has {column!r} twice. Give each column once.")
                if not is_number(value):
                    raise SrgmlabError(
                        f"{label}, {column}: {value!r} is not a number. Use a decimal point, and "
                        "leave the cell empty if it does not apply."
                    )
                cells[label, column] = value
        if not any(key[0] == label for key in cells):
            raise SrgmlabError(f"The row {label!r} has no numbers. Fill it in, or take it out.")
    if not cells:
        raise SrgmlabError("The table is empty. Give a line of headings, then a line a model.")
    return cells


def _of_frame(frame: pd.DataFrame) -> list[list[str]]:
    def text(value: object) -> str:
        if isinstance(value, float):  # its trailing zeros are lost, so claim none
            return "" if pd.isna(value) else str(value).removesuffix(".0")
        return "" if value is None or value is pd.NA else str(value).strip()

    rows = [
        list(map(str, frame.columns)),
        *([text(v) for v in row] for row in frame.to_numpy(object)),
    ]
    if pd.api.types.is_numeric_dtype(frame.index):
        return rows
    return [[str(label).strip(), *row] for label, row in zip(["model", *frame.index], rows)]


def _of_text(source: str | Path) -> list[list[str]]:
    if isinstance(source, Path) or "\n" not in str(source).strip():
        try:
            source = Path(source).read_text("utf-8-sig")
        except (OSError, TypeError, UnicodeError) as problem:
            raise SrgmlabError(
                f"The table cannot be read ({problem}). Give a DataFrame, a CSV file in UTF-8, or "
                "rows of text under a line of headings."
            ) from None
    lines = [line for line in source.splitlines() if not _RULE.fullmatch(line.strip())] or [""]
    mark = next((mark for mark in "\t|&;," if mark in lines[0]), None)
    if mark in ("|", "&"):
        lines = [re.sub(r"^\s*\||(\||\\\\.*)\s*$", "", line) for line in lines]
    rows = (
        list(csv.reader(lines, delimiter=mark, skipinitialspace=True)) if mark else _aligned(lines)
    )
    width = len(rows[0])
    for row in rows:
        if any(cell.strip() for cell in row[width:]):
            raise SrgmlabError(
                f"The row {row[0].strip()!r} has {len(row)} cells under {width} headings. Head the "
                "first column 'model', and put quotes around a number that holds a comma."
            )
    return [[cell.strip() for cell in row[:width]] + [""] * (width - len(row)) for row in rows]


def _aligned(lines: list[str]) -> list[list[str]]:
    """Rows split at spaces. In a row with cells missing, each lies under its heading."""
    wide = all(re.search(r"\S  +\S", line) for line in lines)
    word = re.compile(r"\S+(?: [×x] \S+)?")
    phrase = re.compile(r"\S+(?: (?![-−]?\d*\.\d)\S+)*") if wide else word
    headings = list(phrase.finditer(lines[0]))
    rows = [[heading[0] for heading in headings]]
    for line in lines[1:]:
        found = list(phrase.finditer(line))
        row = [cell[0] for cell in found]
        if len(found) < len(headings):
            row = [found[0][0]] + [""] * (len(headings) - 1)
            for cell in found[1:]:
                under = [
                    i
                    for i, heading in enumerate(headings)
                    if heading.start() < cell.end() and cell.start() < heading.end()
                ]
                if not wide or len(under) != 1 or row[under[0]]:
                    raise SrgmlabError(
                        f"In the row {row[0]!r} it is not clear which heading {plain(cell[0])} "
                        "belongs to. Put - in each empty cell, or separate the cells with tabs."
                    )
                row[under[0]] = cell[0]
        rows.append(row)
    return rows
