"""VRPLIB, with the dialects of TSPLIB, LKH and PyVRP."""
