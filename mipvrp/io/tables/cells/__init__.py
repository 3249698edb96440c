"""What the cells of a column mean: amounts with their units, times and coordinates."""
