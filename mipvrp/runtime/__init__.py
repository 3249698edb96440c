"""Limits, progress, interrupts, processes and clusters."""
