"""The example cases and the generator of their geology."""

from wellwright.examples.catalogue import EXAMPLES, Example, write_example

__all__ = ["EXAMPLES", "Example", "write_example"]
