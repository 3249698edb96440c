"""Branch-cut-and-price."""
