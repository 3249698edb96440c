"""A search as plain data, to go on later or on another machine."""
