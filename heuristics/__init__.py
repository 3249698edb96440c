"""The papers' heuristics, and the search that improves them."""
