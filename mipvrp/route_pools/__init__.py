"""Route pools: many verified routes in flat arrays, and their file."""
