"""Step 2: the table among the cells: its sheet or separator, its header, and its rows of data."""
