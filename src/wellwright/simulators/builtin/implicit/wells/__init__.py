"""Wells, segments, tubing and groups. They differ from lane to lane, and take one at a time."""
