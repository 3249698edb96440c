"""PuLP 3 comes with CBC, and PuLP 4 does not."""

import warnings

import pulp
import pytest

with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    HAS_CBC = bool({"PULP_CBC_CMD", "COIN_CMD"} & set(pulp.listSolvers(onlyAvailable=True)))

needs_cbc = pytest.mark.skipif(not HAS_CBC, reason="CBC is not installed")
