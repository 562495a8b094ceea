"""The SCHEDULE section, and a plan's changes to it."""
