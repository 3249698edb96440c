"""The verifier, which recomputes a solution from the instance alone and shares no code with any solver."""
