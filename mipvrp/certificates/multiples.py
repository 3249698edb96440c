"""Numbers that are meant to be multiples of one step, and miss that by floating-point noise."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

_FINEST = 10**7


def common_factor(numbers: Iterable[Fraction]) -> Fraction:
    """A guess at the largest such step. No proof rests on it: `off_multiple` measures how good it is."""
    numerator, denominator = 0, 1
    for number in numbers:
        simple = number.limit_denominator(_FINEST)
        numerator, denominator = gcd(numerator, simple.numerator), lcm(denominator, simple.denominator)
        if denominator > _FINEST**2:
            return Fraction(0)
    return Fraction(numerator, denominator)


def off_multiple(numbers: Iterable[Fraction], step: Fraction) -> Fraction:
    """The most by which one of them misses a multiple of the step."""
    rests = (number % step for number in numbers)
    return max((min(rest, step - rest) for rest in rests if rest), default=Fraction(0))
