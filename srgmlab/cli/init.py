"""Copy the notebooks into a folder to work in. No file is overwritten."""

import argparse
from pathlib import Path

from srgmlab._resources import NOTEBOOKS, PAPERS, ROOT


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")


def run(arguments: argparse.Namespace) -> int:
    for source in sorted([*NOTEBOOKS.glob("*.ipynb"), *PAPERS.glob("*/reproduce.ipynb")]):
        target = arguments.folder / source.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(target, "xb") as copy:
                copy.write(source.read_bytes())
            print(f"wrote {target}")
        except FileExistsError:
            print(f"kept  {target} (it exists already)")
    return 0
