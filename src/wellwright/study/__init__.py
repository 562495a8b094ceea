"""The case file, the journal, the workers, and the run that ties them together."""
