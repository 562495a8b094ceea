"""The PROPS and SOLUTION sections: fluids, saturation functions and the initial state."""
