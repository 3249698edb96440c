"""Rows for the parts of a spec that the papers lack. `catalogue.py` adds them to the papers' models."""
