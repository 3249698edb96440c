"""Step 5: the values as parts of an instance, and a last look at the whole."""
