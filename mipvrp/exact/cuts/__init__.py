"""Cutting planes, and when to add them."""
