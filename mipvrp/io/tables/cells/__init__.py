"""Step 1: a file as rows of cells, and what one cell can be, whatever its table is about."""
