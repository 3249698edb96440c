"""VROOM's JSON: its problems, and its answers to them."""
