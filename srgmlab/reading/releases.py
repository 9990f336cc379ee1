"""A series for each release of one export."""

import warnings
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from srgmlab._types import Moment
from srgmlab.data.failure_data import FailureData
from srgmlab.display.card import Card, counted
from srgmlab.display.result import Result
from srgmlab.errors import DataError, DataWarning, choose
from srgmlab.reading.meaning.counting import count_reports, usual_period
from srgmlab.reading.meaning.filters import apply_filters
from srgmlab.reading.meaning.reports import reports_of
from srgmlab.reading.meaning.roles import describe
from srgmlab.reading.meaning.versions import Grouping, releases_of, require_releases
from srgmlab.reading.options import Options
from srgmlab.reading.reader import accounted, name_of, understand


class Releases(Result, dict[str, FailureData]):
    """The series by release, lowest first. `unassigned` is the number of reports that name none."""

    unassigned: int = 0
    notes: tuple[str, ...] = ()

    def _cautions(self) -> list[str]:
        return [*self.notes, *(doubt for data in self.values() for doubt in data.warnings)]

    def _card(self) -> Card:
        rows = {
            release: (data.total, data.calendar.origin, data.end, data.unit)
            for release, data in self.items()
            if data.calendar
        }
        table = pd.DataFrame.from_dict(
            rows, orient="index", columns=["failures", "from", "length", "in"]
        )
        return Card(
            counted(len(self), "release"), self.warnings, table=table.rename_axis("release")
        )


def read_releases(
    export: Any,
    *,
    column: str | int | None = None,
    grouping: Grouping = "minor",
    starts: Mapping[str, Moment] | None = None,
    name: str | None = None,
    unit: str | None = None,
    **options: Any,
) -> Releases:
    """Read a tracker's export as a dict of series by release, such as {"1.9": ..., "1.10": ...}.

    A report belongs to the lowest release that it names in `column`: by default the affected
    version, or else the milestone. `grouping` is "major", "minor", "patch" or "exact", or a function
    from a version's name to its release. A series begins at its date in `starts`, or at its first
    report; all end on the same day. The other options are those of `read_data`.
    """
    known = [field.name for field in fields(Options) if field.name != "release"]
    options = {choose("option", key, known): value for key, value in options.items()}
    columns = dict(options.pop("columns", None) or {}) | (
        {} if column is None else {"release": column}
    )
    settings = Options(columns=columns, **options)
    table, plan = understand(export, settings)
    if not plan.is_tracker:
        raise DataError(
            "Releases need a tracker's export, with a row a report. Use read_data for this file."
        )
    reports = reports_of(table, plan, settings)
    apply_filters(reports, settings)
    own, present = releases_of(reports, grouping)
    require_releases(present)
    begins = {choose("release", release, present): day for release, day in (starts or {}).items()}

    result = Releases()
    result.unassigned = int(np.sum(reports.keep & (own == "")))
    notes = list(table.account.warnings)
    if result.unassigned:
        notes.append(
            f"No release is named by {result.unassigned:,} of the {reports.keep.sum():,} reports."
        )
    reports.leave_out(own == "", "naming no release")
    period = settings.period or usual_period(reports.moments.min(), reports.moments.max())
    for release in present:
        part = replace(
            reports, keep=reports.keep & (own == release), account=deepcopy(reports.account)
        )
        part.account.notes.append(f"only the {part.keep.sum():,} reports of release {release}")
        try:
            data = count_reports(
                part, replace(settings, period=period, start=begins.get(release, settings.start))
            )
        except DataError:
            if part.keep.any():
                raise
            notes.append(
                f"Release {release} has no report between its start and the end, and is left out."
            )
            continue
        title = f"{name_of(export) if name is None else name} {release}".strip()
        result[release] = accounted(data, part.account, describe(table, plan), title, unit)
    result.notes = tuple(notes)
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return result
