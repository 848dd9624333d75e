"""One PCG64 stream for each evaluation."""

import math

_WORD = 2**64 - 1
_GOLDEN = 0x9E3779B97F4A7C15
_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645


def mix(z: int) -> int:
    """The SplitMix64 finaliser."""
    z &= _WORD
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & _WORD
    z = (z ^ z >> 27) * 0x94D049BB133111EB & _WORD
    return z ^ z >> 31


class Rng:
    def __init__(self, state: int, increment: int) -> None:
        self.state, self.increment = state, increment

    def word(self) -> int:
        self.state = (self.state * _MULTIPLIER + self.increment) % 2**128
        folded, rotation = (self.state >> 64 ^ self.state) & _WORD, self.state >> 122
        return (folded >> rotation | folded << 64 - rotation) & _WORD

    def below(self, bound: int) -> int:
        return self.word() * bound >> 64

    def other_than(self, own: int, bound: int) -> int:
        other = self.below(bound - 1)
        return other + (other >= own)

    def distinct(self, count: int, bound: int) -> list[int]:
        """Up to `count` numbers below `bound`, by Floyd's algorithm."""
        chosen: dict[int, None] = {}
        for last in range(max(bound - count, 0), bound):
            drawn = self.below(last + 1)
            chosen[last if drawn in chosen else drawn] = None
        return list(chosen)

    def unit(self) -> float:
        return (self.word() >> 11) / 2**53

    def normal(self) -> float:
        return math.sqrt(-2 * math.log(1 - self.unit())) * math.cos(math.tau * self.unit())


class Coins:
    """Wang Yi's wyrand, seeded by one word of a stream. In Rust it fills masks much faster."""

    def __init__(self, rng: Rng) -> None:
        self._state = rng.word()

    def word(self) -> int:
        self._state = self._state + 0xA0761D6478BD642F & _WORD
        product = self._state * (self._state ^ 0xE7037ED1A0B428DB)
        return (product >> 64 ^ product) & _WORD


class Streams:
    def __init__(self, seed: int) -> None:
        self._key = mix(seed + _GOLDEN)
        self._increment = mix(self._key + _GOLDEN) << 1 | 1

    def offspring(self, number: int) -> Rng:
        """The stream that creates individual `number`, counted from 0."""
        return self._at(2 * number)

    def selection(self, number: int) -> Rng:
        """The stream for what an algorithm decides when it is told evaluation `number`."""
        return self._at(2 * number + 1)

    def noise(self, number: int) -> Rng:
        """The stream for the noise in evaluation `number`."""
        return self._at(number | 1 << 63)

    def _at(self, index: int) -> Rng:
        hashed = mix(self._key + index * _GOLDEN)
        return Rng(hashed << 64 | hashed, self._increment)
