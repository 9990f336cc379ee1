"""The report as one HTML file, with its figures as JSON."""

import html
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from srgmlab import __version__
from srgmlab._types import Moment
from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card
from srgmlab.display.files import deliver
from srgmlab.display.result import Result
from srgmlab.report import body
from srgmlab.report.appendix import appendix
from srgmlab.report.findings import Findings
from srgmlab.report.markup import tag
from srgmlab.report.opening import first_screen

FILES = ("report.html", "report.json")


class Report(Result):
    """One page on `data`, to send on. The options are those of `outlook`.

    `releases`, from `read_releases`, adds a comparison of `release`, or of the latest, with the
    earlier ones. `command` is what made the page, to be quoted at its foot.
    """

    def __init__(
        self,
        data: FailureData,
        horizon: Moment | None = None,
        *,
        target: float | None = None,
        costs: Sequence[float] | None = None,
        level: float = 0.9,
        seed: int = 0,
        effort: float | None = None,
        title: str = "",
        releases: Mapping[str, FailureData] | None = None,
        release: str | None = None,
        command: str = "",
    ) -> None:
        found = Findings(require_data(data), horizon, target, costs, level, seed, effort)
        own = None if release is None else str(release).removeprefix("v")
        name = re.sub(r"\.[A-Za-z]{3,4}$", "", data.name) or "Failure data"
        self.title = title or (f"{name}, release {own}" if own else name)
        self.outlook, self.warnings = found.outlook, found.outlook.warnings
        self.figures = (
            dict(title=self.title, version=__version__, command=command) | found.to_dict()
        )
        made = f"Made by srgmlab {__version__}" + (f", with: {command}" if command else ".")
        parts = [
            first_screen(found, self.title),
            body.rates(found),
            body.earlier_releases(releases or {}, own),
            body.reasons(found),
            body.running_total(found),
            appendix(found),
            tag("p", made, "quiet"),
        ]
        style = Path(__file__).with_name("style.css").read_text("utf-8")
        self._style = f"<style>{style}</style>"
        self._body = f'<div class="srgm-report tex2jax_ignore">{"".join(parts)}</div>'

    def to_html(self) -> str:
        """The whole page. It needs no network."""
        return (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{html.escape(self.title)}: can we stop testing?</title>{self._style}</head>"
            f'<body style="margin:0"><main>{self._body}</main></body></html>'
        )

    def save(self, folder: str | Path, *, overwrite: bool = False) -> list[Path]:
        """Write report.html, and `figures` as report.json."""
        paths = [Path(folder, name) for name in FILES]
        texts = self.to_html(), json.dumps(self.figures, indent=2, allow_nan=False)
        for path, text in sorted(zip(paths, texts), key=lambda pair: not pair[0].exists()):
            deliver(
                text, path, overwrite
            )  # one that exists goes first, so a refusal writes nothing
        return paths

    def _repr_html_(self) -> str:
        return self._style + self._body

    def _frame(self) -> pd.DataFrame:
        return self.outlook.to_frame()

    def _card(self) -> Card:
        return self.outlook._card()
