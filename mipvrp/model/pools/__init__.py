"""Route pools: many verified routes in flat arrays."""
