"""The dissertation's eleven studies, repeated. Run `python -m benchmarks.studies --help`."""
