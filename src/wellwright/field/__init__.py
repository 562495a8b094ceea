"""Decisions to a plan, a plan to a schedule, volumes to value and limits."""
