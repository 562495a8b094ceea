"""Derivative-free methods over plain vectors. Knows nothing of oil.

`Search` runs a method by name, and ends each budget with the final refinement. A batch then passes
- `Subproblem`, which adds one objective, a filter and a share of the budget;
- `Driver`, which adds the whole budget, and the archive that answers repeated points;
- a `BlackBox`, which evaluates.
"""
