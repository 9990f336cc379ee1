"""A table as floats that fit the page: split by columns if it is wide, and by rows if it is long."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgmlab.display.card import number
from srgmlab.errors import SrgmlabError
from srgmlab.export import measure
from srgmlab.export.text import Latex, cell, heading, lined_up, scientific, text

_GAP, _NARROWEST, _RULES = 8.0, 110.0, 22.0


class Page(NamedTuple):
    """The room for a float, in points. By default, that of LaTeX's article class."""

    width: float = 345
    height: float = 540


@dataclass
class _Column:
    head: str
    cells: list[str]
    numeric: bool
    room: float = 0.0

    @property
    def natural(self) -> float:
        return max(map(measure.width, [self.head, *self.cells]))

    @property
    def narrowest_head(self) -> float:
        """A heading of plain words may take two lines, which is better than a second table."""
        words = [self.head] if re.search(r"[$\\{]", self.head) else self.head.split() or [""]
        halves = [(" ".join(words[:i]), " ".join(words[i:])) for i in range(len(words))]
        return min(max(map(measure.width, pair)) for pair in halves)

    def boxed(self, content: str) -> str:
        if measure.width(content) <= self.room:
            return content
        side = "raggedleft" if self.numeric else "raggedright"
        return rf"\parbox[t]{{{self.room:.0f}pt}}{{\{side} {content}\strut}}"


def floats(
    frame: pd.DataFrame,
    caption: str,
    label: str | None = None,
    bold: pd.DataFrame | None = None,
    notes: Sequence[str] = (),
    page: Page | None = None,
) -> str:
    """Cells, headings, the caption and the notes are escaped, unless they are `Latex`."""
    if label is not None and not re.fullmatch(r"[\w:./-]+", label, re.ASCII):
        raise SrgmlabError(f"A label may hold letters, digits and :._/- only; got {label!r}.")
    page = page or Page()
    marks = np.zeros(frame.shape, bool) if bold is None else bold.to_numpy(bool)
    names = [
        heading(name if isinstance(name, str | tuple) else number(name, 6)) for name in frame.index
    ]
    first = _Column(heading(frame.index.name or ""), list(names), numeric=False)
    first.room = min(first.natural, 0.3 * page.width)
    columns = [_column(name, frame.iloc[:, j], marks[:, j]) for j, name in enumerate(frame.columns)]
    foot = " ".join(map(text, notes))
    words = 1.3 * measure.height(text(caption), 0.8 * page.width) + measure.height(foot, page.width)
    room = max(page.height - words - 35, 100)

    pages: list[list[str]] = [[]]
    used = 0.0
    for block in _side_by_side(columns, page.width - first.room - _GAP):
        for tabular, height in _tabulars([first, *block], room):
            if pages[-1] and used + height > room:
                pages.append([])
                used = 0.0
            pages[-1].append(tabular)
            used += height
    return "".join(
        _float(tabulars, text(caption), label, foot, continued=place > 0)
        for place, tabulars in enumerate(pages)
    )


def _column(name: object, values: pd.Series, bold: np.ndarray) -> _Column:
    def is_number(value: object) -> bool:
        return isinstance(value, int | float | np.number) and not isinstance(value, bool)

    if all(map(is_number, values)):
        numbers = lined_up([float(value) for value in values])
        return _Column(heading(name), list(map(cell, numbers, bold)), numeric=True)
    cells = [
        cell(scientific(value, 4))
        if isinstance(value, float)
        else text(value if isinstance(value, str) else number(value))
        for value in values
    ]
    return _Column(heading(name), list(cells), numeric=False)


def _side_by_side(columns: list[_Column], room: float) -> list[list[_Column]]:
    """The fewest blocks that fit, about equally wide. Columns of words share what is left."""
    for column in columns:
        cells = max(map(measure.width, column.cells), default=0)
        least = max(cells, min(column.narrowest_head, 130)) if column.numeric else _NARROWEST
        formulas = [measure.width(own) for own in column.cells if r"\displaystyle" in own]
        column.room = min(column.natural, max([least, *formulas]), room - _GAP)

    def filled(limit: float) -> list[list[_Column]]:
        blocks: list[list[_Column]] = [[]]
        for column in columns:
            if blocks[-1] and sum(c.room + _GAP for c in [*blocks[-1], column]) > limit:
                blocks.append([])
            blocks[-1].append(column)
        return blocks

    fewest = len(filled(room))
    blocks = next(
        b for share in np.linspace(0.5, 1, 11) if len(b := filled(share * room)) == fewest
    )
    for block in blocks:
        spare = room - sum(column.room + _GAP for column in block)
        cramped = [column for column in block if column.room < column.natural]
        wanted = sum(column.natural - column.room for column in cramped)
        for column in cramped:
            column.room += (column.natural - column.room) * min(spare / wanted, 1)
    return blocks


def _tabulars(columns: list[_Column], room: float) -> list[tuple[str, float]]:
    """Each with its height."""

    def row(cells: Sequence[str]) -> tuple[str, float]:
        height = max(measure.height(own, column.room + 1) for column, own in zip(columns, cells))
        line = " & ".join(column.boxed(own) for column, own in zip(columns, cells))
        tall = r"\displaystyle" in line
        return line + r" \\" + r" \addlinespace" * tall, height + 5 * tall

    head, top = row([column.head for column in columns])
    parts: list[list[tuple[str, float]]] = [[]]
    for line, height in map(row, zip(*(column.cells for column in columns))):
        if parts[-1] and sum(h for _, h in parts[-1]) + height + top + _RULES > room:
            parts.append([])
        parts[-1].append((line, height))
    opening = r"\begin{tabular}{" + "".join("lr"[column.numeric] for column in columns) + "}"
    return [
        (
            "\n".join([opening, r"\toprule", head, r"\midrule", *(line for line, _ in part)])
            + "\n\\bottomrule\n\\end{tabular}",
            sum(height for _, height in part) + top + _RULES,
        )
        for part in parts
    ]


def _float(
    tabulars: list[str], caption: Latex, label: str | None, foot: str, continued: bool
) -> str:
    lines = [r"\begin{table}[!htbp]", r"\centering"]
    if continued:
        lines += [r"\addtocounter{table}{-1}", r"\caption[]{Continued.}"]
    else:
        lines += [rf"\caption{{{caption}}}", *([rf"\label{{{label}}}"] if label else [])]
    lines += [r"\medskip\small\setlength{\tabcolsep}{4pt}", "\n\\par\\medskip\n".join(tabulars)]
    if foot:
        lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize\raggedright {foot}}}")
    return "\n".join([*lines, r"\end{table}", ""])
