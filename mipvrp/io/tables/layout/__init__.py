"""Step 2: the table among the cells: its sheet or separator, and its header."""
