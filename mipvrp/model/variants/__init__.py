"""A folder for each rule of routing.

`__init__.py` names the rule and its keys, `rule.py` states it for the solvers, and `check.py` is the verifier's own
reading of it. The last two share no code.
"""
