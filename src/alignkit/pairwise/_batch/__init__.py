"""Many pairs in one call."""
