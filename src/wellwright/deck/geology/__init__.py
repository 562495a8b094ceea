"""The GRID and EDIT sections: cells, and how they are connected."""
