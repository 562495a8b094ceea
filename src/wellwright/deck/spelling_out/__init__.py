"""Rewrites a deck where Flow would refuse or misread it, so that it builds the same model."""
