"""The little number theory that the constructions need."""

import math
from functools import cache


@cache
def factorize(number: int) -> tuple[tuple[int, int], ...]:
    """(prime, exponent) pairs, smallest prime first."""
    factors, prime = [], 2
    while prime * prime <= number:
        exponent = 0
        while number % prime == 0:
            number, exponent = number // prime, exponent + 1
        if exponent:
            factors.append((prime, exponent))
        prime += 1
    return (*factors, (number, 1)) if number > 1 else tuple(factors)


def is_prime(number: int) -> bool:
    return factorize(number) == ((number, 1),)


def is_prime_power(number: int) -> bool:
    return len(factorize(number)) == 1


def prime_power_parts(number: int) -> tuple[int, ...]:
    """The coprime prime powers whose product is `number`."""
    return tuple(prime**exponent for prime, exponent in factorize(number))


def divisors(number: int) -> list[int]:
    return [divisor for divisor in range(1, number + 1) if number % divisor == 0]


def units(modulus: int) -> list[int]:
    return [unit for unit in range(1, modulus) if math.gcd(unit, modulus) == 1]
