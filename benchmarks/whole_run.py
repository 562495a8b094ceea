"""Runs the command line, and prints the share of its life in which no simulation was going on."""

import atexit
import sys
import time

STARTED = time.perf_counter()


def _print_idle_share(spans: list[tuple[float, float]]) -> None:
    covered, until = 0.0, STARTED
    for start, end in sorted(spans):
        covered += max(end - max(start, until), 0.0)
        until = max(until, end)
    print(1 - covered / (time.perf_counter() - STARTED), flush=True)


def main() -> None:
    from wellwright import cli
    from wellwright.simulators.builtin.engine import BuiltinEngine

    spans: list[tuple[float, float]] = []
    simulate = BuiltinEngine.simulate

    def timed(*arguments, **options):
        start = time.perf_counter()
        answers = simulate(*arguments, **options)
        spans.append((start, time.perf_counter()))
        return answers

    BuiltinEngine.simulate = timed
    sys.argv[0] = "wellwright"
    atexit.register(_print_idle_share, spans)
    cli.main()


if __name__ == "__main__":
    main()
