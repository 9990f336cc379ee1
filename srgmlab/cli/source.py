"""The data that a command works on: a file, or a bundled series."""

import argparse
from pathlib import Path

from srgmlab.data.datasets import list_datasets, load_dataset
from srgmlab.data.failure_data import FailureData
from srgmlab.data.reader import read_data
from srgmlab.errors import DataError, unknown


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE_OR_DATASET")


def open_source(arguments: argparse.Namespace) -> FailureData:
    if Path(arguments.source).exists():
        return read_data(arguments.source)
    if arguments.source.lower() in list_datasets():
        return load_dataset(arguments.source)
    raise DataError(
        unknown("file or dataset", arguments.source, list_datasets(), "Check the path.")
    )
