"""The papers' models in PuLP and CP-SAT."""
