"""Step 1: a file as rows of cells, whatever they are about."""
