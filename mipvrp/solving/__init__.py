"""Which exact method runs, in which stages, and why an instance has no solution."""
