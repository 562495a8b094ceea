"""What simulates, and where: the choice of engine, the cores of this machine, and clusters."""
