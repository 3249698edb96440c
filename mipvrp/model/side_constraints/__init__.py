"""Users' own rules: rows on arcs, a function that separates more, and a function that accepts routes."""
