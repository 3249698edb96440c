"""Step 5: the values as parts of an instance: places, vehicle types and matrices."""
