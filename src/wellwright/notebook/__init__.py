"""A run as Python sees it: tables, and a display for notebooks."""
