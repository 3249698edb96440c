"""Local search: our own native one, and PyVRP's."""
