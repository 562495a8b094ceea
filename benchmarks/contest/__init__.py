"""`auto` against its peers on field cases. Run `python -m benchmarks.contest --help`."""
