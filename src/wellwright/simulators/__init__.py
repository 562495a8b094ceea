"""Schedules in, volumes out: the built-in engine, and Flow and ECLIPSE as programs."""
