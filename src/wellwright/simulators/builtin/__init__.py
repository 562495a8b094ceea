"""The built-in oil-water simulator."""
