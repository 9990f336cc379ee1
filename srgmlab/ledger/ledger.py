"""Account for every printed cell of a paper."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from srgmlab._types import Names
from srgmlab.display.card import Card
from srgmlab.display.result import Result
from srgmlab.errors import LedgerError, SrgmlabError
from srgmlab.ledger.cell import (
    COLUMNS,
    KEYS,
    STATUSES,
    WEIGHTS,
    Cell,
    Key,
    agrees,
    weighed,
    weight_of,
)
from srgmlab.ledger.folder import breaches, departures, locate, read_table
from srgmlab.ledger.printed import half_unit, plain
from srgmlab.ledger.view import Mistakes, TableView, tally

SLIGHT = 0.01


class Ledger(Result):
    """The cells of `published.csv`, held against `declared.csv`, in a paper's folder.

    `check` marks each cell reproduced or unexplained. The other methods then account for the
    unexplained ones, and `close` fails unless every status is the declared one.

    With no `folder`, the paper is a bundled one, and `edition` is that of the calling notebook.
    Each edition keeps its own declarations, so a copy of a notebook outlives changes to the
    original. From the second on, files beside the notebook come before the bundled ones.
    """

    def __init__(self, paper: str, folder: str | Path | None = None, *, edition: int = 1) -> None:
        self.paper, self._files = paper, locate(paper, folder, edition)
        published = read_table(self._files.published, "printed")
        self._printed: dict[Key, str] = dict(
            zip(map(tuple, published[KEYS].to_numpy()), published["printed"])
        )
        self._cells: dict[Key, Cell] = {}

    @classmethod
    def _of(cls, paper: str, printed: Mapping[Key, str]) -> "Ledger":
        """A ledger with no folder, which cannot be closed."""
        ledger = cls.__new__(cls)
        ledger.paper, ledger._printed, ledger._cells = paper, dict(printed), {}
        return ledger

    def text(self, table: int | str, dataset: str) -> pd.DataFrame:
        """A table as it was printed, digit for digit; NaN where there is no cell."""
        rows: dict[str, dict[str, str]] = {}
        for key, printed in self._printed.items():
            if key[:2] == (str(table), dataset):
                rows.setdefault(key[2], {})[key[3]] = plain(printed)
        if not rows:
            raise SrgmlabError(f"{self.paper} has no Table {table} for {dataset!r}.")
        return pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows))

    def printed(self, table: int | str, dataset: str) -> pd.DataFrame:
        """A printed table as numbers."""
        return self.text(table, dataset).apply(pd.to_numeric, errors="coerce")

    def check(
        self, table: int | str, dataset: str, computed: pd.DataFrame, spread: Any = 0.0
    ) -> None:
        """Compare a recomputed table. `spread` is what its inputs' errors can move each value."""
        for key, value, extra in self._match(table, dataset, computed, spread):
            printed = self._printed[key]
            status = "reproduced" if agrees(printed, value, extra) else "unexplained"
            self._cells[key] = Cell(printed, value, half_unit(printed) + extra, status)

    def check_estimate(
        self,
        table: int | str,
        dataset: str,
        row: str,
        refit: Mapping[str, float],
        gain: float,
        tolerance: float,
        remark: str = "",
    ) -> None:
        """Compare printed parameters with a refit whose objective is lower by the share `gain`.

        `tolerance` is the optimiser's, relative, for both the objective and the parameters. `remark`
        says what kind of optimum the refit is.
        """
        values = pd.DataFrame([dict(refit)], index=[row])
        self.check(table, dataset, values, tolerance * values.abs().replace(np.inf, 0))
        for key, _, _ in self._match(table, dataset, values, 0.0):
            cell = self._cells[key]
            cell.by_row = gain >= -tolerance
            if gain > tolerance:
                size = ", which is slight" if gain < SLIGHT else ""
                cell.status = "improved"
                cell.note = f"The refit's objective is {gain:.2%} lower{size}. {remark}".strip()
            elif gain < -tolerance:
                cell.status = "unexplained"
            elif cell.status != "reproduced":
                cell.status, cell.note = (
                    "equivalent",
                    "The refit reaches the same objective at other values.",
                )

    def redo(
        self,
        table: int | str,
        dataset: str,
        redone: pd.DataFrame,
        note: str,
        spread: Any = 0.0,
        *,
        weight: str = "slip",
    ) -> None:
        """Explain cells as errata. Redoing the slip must give every one of its printed numbers.

        `weight` is "rounding", "slip", or "conclusion" for a mistake that changes one.
        """
        for key, value, extra in self._match(table, dataset, redone, spread):
            if not agrees(self._printed[key], value, extra):
                raise LedgerError(
                    f"The slip does not explain {key}: it gives {value}, and {self._printed[key]} is printed."
                )
            self._settle([key], "erratum", weighed(note, weight))

    def misprint(
        self,
        table: int | str,
        dataset: str,
        rows: Names | None,
        columns: Names | None,
        note: str,
        *,
        weight: str = "slip",
    ) -> None:
        """Explain cells as errata that cannot be redone. The notebook must show why they are wrong."""
        self._settle(self._select(table, dataset, rows, columns), "erratum", weighed(note, weight))

    def correct(self, table: int | str, dataset: str, row: str, column: str, note: str) -> None:
        """Mark one misprinted cell of a refitted row as an erratum, whatever the refit made of it."""
        cell = self._cells[str(table), dataset, row, column]
        cell.status, cell.note, cell.by_row = "erratum", note, False

    def leave_open(
        self, table: int | str, dataset: str, rows: Names | None, columns: Names | None, note: str
    ) -> None:
        """Say what is known of cells that stay unexplained. None stands for all rows or columns."""
        self._settle(self._select(table, dataset, rows, columns), "unexplained", note)

    def take_as_given(self, table: int | str, dataset: str, note: str) -> None:
        """Record a table of the authors' own judgements."""
        for key, printed in self._printed.items():
            if key[:2] == (str(table), dataset):
                self._cells[key] = Cell(printed, printed, 0.0, "input", note)

    def status(self, table: int | str, dataset: str, row: str, column: str) -> str:
        return self._cells[str(table), dataset, row, column].status

    def show(
        self,
        table: int | str,
        dataset: str,
        *,
        transpose: bool = False,
        columns: Names | None = None,
    ) -> TableView:
        """A checked table: printed beside recomputed, with the differences marked."""
        cells = {key[2:]: self._cells[key] for key in self._select(table, dataset, None, columns)}
        return TableView(f"Table {table}, {dataset}", cells, transpose)

    def _card(self) -> Card:
        checked = tally(self._cells.values()) or "none checked yet"
        return Card(f"{self.paper}, {len(self._printed)} cells: {checked}")

    def _frame(self) -> pd.DataFrame:
        """A row for each cell checked so far."""
        rows = [
            (self.paper, *key, cell.printed, cell.computed, cell.tolerance, cell.status, cell.note)
            for key in self._printed
            if (cell := self._cells.get(key))
        ]
        return pd.DataFrame(rows, columns=COLUMNS)

    def mistakes(self) -> pd.DataFrame:
        """A row for each mistake behind the errata, the weightiest first."""
        errata = self.to_frame().query("status == 'erratum'")
        rows = [
            (weight, note.removeprefix(words), ", ".join(cells["table"].unique()), len(cells))
            for weight, words in WEIGHTS.items()
            for note, cells in errata.groupby("note", sort=False)
            if weight_of(note) == weight
        ]
        return Mistakes(rows, range(1, len(rows) + 1), ["weight", "mistake", "tables", "cells"])

    def departures(self) -> pd.DataFrame:
        """What `declared.csv` would have to hold for the cells as they stand."""
        return departures(self._cells)

    def declare(self) -> None:
        """Replace the folder's `declared.csv` with the statuses as they stand."""
        self.departures().to_csv(self._files.declared, index=False)

    def close(self, out: str | Path | None = None, *, complete: bool = True) -> pd.DataFrame:
        """Write `out/<paper>_ledger.csv`, fail on any undeclared status, and count the cells.

        A run on part of a paper passes `complete=False`; its other cells count as not checked.
        """
        frame = self.to_frame()
        if out:
            Path(out).mkdir(parents=True, exist_ok=True)
            frame.to_csv(Path(out) / f"{self.paper}_ledger.csv", index=False, na_rep="nan")
        problems = breaches(self._cells, read_table(self._files.declared, "status"))
        skipped = [key for key in self._printed if key not in self._cells]
        if complete and skipped:
            problems.append(
                f"{len(skipped)} cells were never checked, the first being {skipped[0]}"
            )
        if problems:
            raise LedgerError(
                f"{len(problems)} departures from the declared ledger:\n"
                + "\n".join(problems[:30])
                + "\nIf these are right, give each its reason, and call ledger.declare() once."
            )
        counts = summarise(frame)
        return counts.assign(**{"not checked": len(skipped)}) if skipped else counts

    def _match(
        self, table: int | str, dataset: str, values: pd.DataFrame, spread: Any
    ) -> Iterator[tuple[Key, Any, float]]:
        spreads = pd.DataFrame(spread, index=values.index, columns=values.columns).fillna(0.0)
        for row, cells, extras in zip(values.index, values.to_numpy(object), spreads.to_numpy()):
            for column, value, extra in zip(values.columns, cells, extras):
                if (key := (str(table), dataset, str(row), str(column))) in self._printed:
                    yield key, value, float(extra)

    def _select(
        self, table: int | str, dataset: str, rows: Names | None, columns: Names | None
    ) -> list[Key]:
        def among(name: str, wanted: Any) -> bool:
            return wanted is None or name in (
                [wanted] if isinstance(wanted, str) else map(str, wanted)
            )

        return [
            key
            for key in self._printed
            if key in self._cells
            and key[:2] == (str(table), dataset)
            and among(key[2], rows)
            and among(key[3], columns)
        ]

    def _settle(self, keys: list[Key], status: str, note: str) -> None:
        for cell in (self._cells.get(key) for key in keys):
            if cell and cell.status == "unexplained" and not cell.note:
                cell.status, cell.note = status, note


def summarise(ledger: pd.DataFrame) -> pd.DataFrame:
    """Cells by paper and status, and the number of mistakes behind the errata."""
    counts = pd.crosstab(ledger["paper"], ledger["status"])
    counts = counts.reindex(index=ledger["paper"].unique(), columns=STATUSES, fill_value=0)
    notes = ledger["note"].where(ledger["status"] == "erratum").groupby(ledger["paper"])
    return counts.assign(cells=counts.sum(axis=1), mistakes=notes.nunique()).rename_axis(
        columns=None
    )
