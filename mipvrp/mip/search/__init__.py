"""Solving a model until a verified solution meets its bound."""
