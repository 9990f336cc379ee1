"""The srgmlab command: parse the arguments, and turn bad input into one short message."""

import argparse
import sys
from collections.abc import Sequence

from srgmlab import __version__
from srgmlab.cli import audit, fit, init, league, new_paper, report, reproduce
from srgmlab.cli.output import with_flags
from srgmlab.display.console import tolerate_any_text
from srgmlab.errors import SrgmlabError


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_text()
    parser = argparse.ArgumentParser(
        prog="srgmlab", description="Software reliability growth models.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (reproduce, fit, report, league, audit, init, new_paper):
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        return arguments.run(arguments)
    except BrokenPipeError:
        return 1
    except (SrgmlabError, OSError) as error:
        print(f"srgmlab: {with_flags(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
