"""Decodes text files however they were saved."""
