"""The checker's own reading of the keys that speak of one route, as resources."""
