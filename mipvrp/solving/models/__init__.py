"""The methods `mip` and `cpsat`: which formulation is built, and how it is searched."""
