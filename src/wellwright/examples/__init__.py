"""The example cases and the generator of their geology."""
