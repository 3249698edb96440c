"""The restricted master problem: its linear program, rows and columns, and column generation."""
