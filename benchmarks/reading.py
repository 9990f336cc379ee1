"""Reading tracker exports, beside pandas reading the same file and its dates."""

import tempfile
from pathlib import Path

from measuring import in_fresh_process

# isort: split
import numpy as np
import pandas as pd

JIRA_DATE = "%d/%b/%y %I:%M %p"


def write_exports(folder, rows):
    minutes = np.random.default_rng(0).integers(0, 2_000_000, rows)
    created = pd.Timestamp("2021-01-01") + pd.to_timedelta(minutes, unit="min")
    jira = {
        "Summary": "Crash on save, again",
        "Issue key": [f"APP-{i}" for i in range(rows)],
        "Issue Type": "Bug",
    }
    pd.DataFrame(jira | {"Created": created.strftime(JIRA_DATE)}).to_csv(
        folder / "jira.csv", index=False
    )
    gh = {
        "number": range(rows),
        "createdAt": created.strftime("%Y-%m-%dT%H:%M:%SZ"),
        "labels": [[{"name": "bug"}]] * rows,
    }
    pd.DataFrame(gh).to_json(folder / "gh.json", orient="records")


def main():
    peers = {
        "jira.csv": f"pd.to_datetime(pd.read_csv(path)['Created'], format={JIRA_DATE!r})",
        "gh.json": "pd.to_datetime(pd.read_json(path)['createdAt'])",
    }
    for rows in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            write_exports(Path(folder), rows)
            for name, peer in peers.items():
                setup = f"import srgmlab as sl, pandas as pd; path = {str(Path(folder, name))!r}"
                seconds, megabytes = in_fresh_process(
                    setup, f"assert sl.read_data(path).total == {rows}"
                )
                ratio = seconds / in_fresh_process(setup, peer)[0]
                print(
                    f"{name:9}{rows:>10,} rows {seconds:6.1f} s {megabytes:6.0f} MB  {ratio:.1f} "
                    "times pandas' time"
                )


if __name__ == "__main__":
    main()
