"""Many small instances in arrays, as RL4CO and RouteFinder keep them, and their tours."""
