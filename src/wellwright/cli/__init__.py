"""The command line: one thin function per command."""

from wellwright.cli.commands import app
from wellwright.cli.endings import ending_politely, owning_the_process


def main() -> None:
    with owning_the_process(), ending_politely():
        app(prog_name="wellwright")
