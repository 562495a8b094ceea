"""OPM Flow and ECLIPSE."""
