"""Files to keywords and records, however they are spelt."""
