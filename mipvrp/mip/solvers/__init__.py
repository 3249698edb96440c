"""PuLP, CP-SAT and HiGHS behind one interface."""
