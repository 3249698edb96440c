"""One attempt on a problem: its limits, its incumbent and bound, and its result."""
