"""Reads, checks and writes case files."""
