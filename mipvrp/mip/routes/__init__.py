"""Listing whole routes, and choosing among them."""
