"""Random numbers inside kernels: SplitMix64, seeded from the island's stream for each call."""

import math

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.jit import helper

Stream = NDArray[np.uint64]  # one word
_THOUSAND = 1000


def stream_from(rng: np.random.Generator) -> Stream:
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


@helper
def scramble(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@helper
def bits(stream: Stream) -> int:
    """62 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return int(np.int64(scramble(stream[0]) >> np.uint64(2)))


@helper
def below(stream: Stream, count: int) -> int:
    return ((bits(stream) >> 31) * count) >> 31


@helper
def happens(stream: Stream, probability: float) -> bool:
    """The probability counts in whole thousandths."""
    return below(stream, _THOUSAND) < _THOUSAND * probability


@helper
def exponential(stream: Stream) -> float:
    return -math.log((bits(stream) + 1) * 2.0**-62)
