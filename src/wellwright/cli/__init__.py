"""The command line: one thin function per command."""

from wellwright.cli.commands import app
from wellwright.cli.endings import ending_politely


def main() -> None:
    with ending_politely():
        app(prog_name="wellwright")
