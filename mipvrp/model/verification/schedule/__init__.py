"""Finds a route's best schedule where breaks or priced starts leave a choice.

    terms → problem → outlines, by their bounds → each outline's best times → plan → walk → the variants' checks

Only `walk` and the checks decide whether a route is valid. The rest proposes.
"""
