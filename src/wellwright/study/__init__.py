"""One file for each command. `study` and `selection` hold what the commands share."""
