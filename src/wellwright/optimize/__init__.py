"""Derivative-free methods over plain vectors. Knows nothing of oil."""
