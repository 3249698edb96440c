"""A module for each command, found by its name.

Its docstring is the help. It has `configure(parser)` and `run(arguments)`, which returns the exit status. All are
imported for `--help`, so each reaches the library through the lazy `mipvrp.NAME` or imports inside `run`.
"""
