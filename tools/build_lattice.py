"""Print the generating vector in cpp/mvn/sampler/lattice.hpp.

It is built component by component, so that the rules of 2^6 to 2^20 points are all close to the
best of their size (Cools, Kuo and Nuyens, "Constructing embedded lattice rules for multivariate
integration", 2006).
"""

import numpy as np
from numpy.typing import NDArray

DIMENSIONS = 128
FEWEST_BITS = 6
MOST_BITS = 20
# In a series every value matters about equally, and mostly in pairs and triples.
WEIGHT = 0.025


def kernel(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the reproducing kernel of the Korobov space of smoothness 2."""
    return 2 * np.pi**2 * (x * x - x + 1 / 6)


def main() -> None:
    """Choose each component among the powers of 5, which are half of the odd numbers."""
    size = 2**MOST_BITS
    powers = np.array([pow(5, i, size) for i in range(size // 4)])
    points = np.arange(size)
    products = np.ones(size)
    vector: list[int] = []
    for _ in range(DIMENSIONS):
        # The sum over the points of a rule, for every candidate. The points that are new at each
        # size form a cyclic group with their negatives, so their part is one correlation.
        total = np.array([sum(products[:: size // 2] * (1 + WEIGHT * kernel(np.array([0, 0.5]))))])
        worst = np.zeros(1)
        for bits in range(2, MOST_BITS + 1):
            group = powers[: 2 ** (bits - 2)] % 2**bits
            known = np.fft.fft(products[group << (MOST_BITS - bits)])
            factor = np.fft.fft(1 + WEIGHT * kernel(group / 2**bits))
            total = np.resize(total, group.size) + 2 * np.fft.ifft(known.conj() * factor).real
            if bits >= FEWEST_BITS:
                error = total / 2**bits - 1
                worst = np.maximum(np.resize(worst, group.size), error / error.min())
        vector.append(int(powers[worst.argmin()]) if vector else 1)
        products *= 1 + WEIGHT * kernel(points * vector[-1] % size / size)
    print("{" + ", ".join(map(str, vector)) + "}")


if __name__ == "__main__":
    main()
