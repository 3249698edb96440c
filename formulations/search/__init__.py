"""Choosing a model, and solving it until a verified solution meets its bound."""
