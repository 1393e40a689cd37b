"""Climbing a smooth concave function of numbers that may not be negative.

It is L-BFGS (Nocedal, 1980) on their square roots. Those need no limits, and the many numbers that
belong at 0 then hardly disturb the steps of the others.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from ihfpso.shop.bounds.priced.market import Floats

_MEMORY = 8  # steps
_FIRST_STEP = 0.1  # of the length of the roots
_ENOUGH = 1e-4  # of the gain that the slope promises
_SHORTER = 0.3
_FLAT = 1e-9  # of the value: a slope that promises less is lost in rounding


def climb(function: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Iterator[Floats]:
    """After each call of `function`, which gives a value and a gradient, the best point so far."""

    def at(roots: Floats) -> tuple[float, Floats]:
        value, gradient = function(roots * roots)
        return value, 2 * roots * gradient

    roots, steps = np.sqrt(start), deque[tuple[Floats, Floats, float]](maxlen=_MEMORY)
    value, gradient = at(roots)
    while np.abs(gradient * roots).sum() > _FLAT * (1 + abs(value)):
        step = _direction(gradient, steps, roots)
        step /= max(1.0, float(np.linalg.norm(step) / np.linalg.norm(roots)))
        while True:
            new_value, new_gradient = at(roots + step)
            if new_value >= value + _ENOUGH * float(step @ gradient):
                break
            step = step * _SHORTER
            yield roots * roots
        fall = gradient - new_gradient
        if (curvature := float(step @ fall)) > 0:
            steps.append((step, fall, curvature))
        roots, value, gradient = roots + step, new_value, new_gradient
        yield roots * roots


def _direction(
    gradient: Floats, steps: deque[tuple[Floats, Floats, float]], roots: Floats
) -> Floats:
    """`steps` has earlier ones, each with the fall of the gradient, and the product of the two."""
    if not steps:
        return gradient * float(_FIRST_STEP * np.linalg.norm(roots) / np.linalg.norm(gradient))
    direction, shares = gradient.copy(), []
    for step, fall, curvature in reversed(steps):
        shares.append(step @ direction / curvature)
        direction -= shares[-1] * fall
    _, fall, curvature = steps[-1]
    direction *= curvature / (fall @ fall)
    for (step, fall, curvature), share in zip(steps, reversed(shares), strict=True):
        direction += (share - fall @ direction / curvature) * step
    return direction
