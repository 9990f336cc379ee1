"""The output folder of a command."""

import sys
from collections.abc import Iterable
from pathlib import Path

from srgmlab.errors import SrgmlabError


def prepare_folder(folder: Path, names: Iterable[str]) -> None:
    """Make the folder, and say which of its files are about to be replaced."""
    if folder.exists() and not folder.is_dir():
        raise SrgmlabError(f"{folder} is a file. Give --out a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    if present := [name for name in names if (folder / name).exists()]:
        print(f"Replacing in {folder}: {', '.join(present)}", file=sys.stderr)
