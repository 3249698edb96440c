"""Prove vehicle routes optimal."""
