"""Oil field development optimization."""
