"""Print the rational approximations of tail_and_quantile.hpp, and their largest errors.

Each is a least-squares fit of the relative error in 60-digit arithmetic, made linear by
dividing through by the denominator of the fit before it.
"""

from collections.abc import Sequence

import mpmath as mp

mp.mp.dps = 60
POINTS = 300


def fit(xs: Sequence[mp.mpf], ys: Sequence[mp.mpf], top: int, bottom: int) -> None:
    """Print a numerator and a denominator of these degrees, from the constant term up."""
    denominator = [mp.mpf(1)]
    for _ in range(6):
        rows, targets = [], []
        for x, y in zip(xs, ys, strict=True):
            weight = 1 / (y * mp.polyval(denominator[::-1], x))
            terms = [x**i for i in range(top + 1)] + [-y * x**i for i in range(1, bottom + 1)]
            rows.append([weight * term for term in terms])
            targets.append(weight * y)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(targets))[0])
        numerator, denominator = solution[: top + 1], [mp.mpf(1), *solution[top + 1 :]]
    error = max(
        abs(mp.polyval(numerator[::-1], x) / mp.polyval(denominator[::-1], x) / y - 1)
        for x, y in zip(xs, ys, strict=True)
    )
    for coefficients in (numerator, denominator):
        print("{" + ", ".join(repr(float(c)) for c in coefficients) + "}")
    print(f"largest relative error: {float(error):.1e}\n")


def scaled_tail(t: mp.mpf) -> mp.mpf:
    """Return P(Z > t) exp(t^2 / 2)."""
    return mp.ncdf(-t) * mp.exp(t * t / 2)


def main() -> None:
    """Fit the scaled tail on [0, inf) and the quantile up to 33 standard deviations."""
    nodes = [(1 - mp.cospi(mp.mpf(2 * i + 1) / (2 * POINTS))) / 2 for i in range(POINTS)]
    ts = [4 * u / (1 - u) for u in nodes]
    for degree in (9, 4):  # for double and for single precision
        fit(ts, [scaled_tail(t) for t in ts], degree, degree + 1)

    zs = [34**u - 1 for u in nodes]
    xs = [mp.sqrt(-2 * mp.log(mp.ncdf(-z))) - mp.sqrt(2 * mp.log(2)) for z in zs]
    for degree in (10, 4):
        fit(xs, [z / x for x, z in zip(xs, zs, strict=True)], degree, degree)


if __name__ == "__main__":
    main()
