"""The scheme for plain oil and water: each step solves for pressure, then moves the water."""
