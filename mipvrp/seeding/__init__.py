"""The heuristics' routes on their way into an exact method."""
