"""Tests the sunspot series for a cycle, prints the report and saves the figure."""

import argparse

from . import __version__, _simd, datasets, spectrum_test
from ._spectrum import DEFAULT_SIMS


def main() -> None:
    """Run the example."""
    parser = argparse.ArgumentParser(prog="python -m tsextend", description=__doc__)
    parser.add_argument(
        "figure", nargs="?", default="sunspots.png", help="where to save the figure"
    )
    parser.add_argument(
        "--sims", type=float, default=DEFAULT_SIMS, help="the number of permutations"
    )
    arguments = parser.parse_args()

    import matplotlib

    matplotlib.use("agg")
    try:
        result = spectrum_test(datasets.sunspots(), arguments.sims, name="sunspots", rng=0)
        print(result)
        result.plot().savefig(arguments.figure, dpi=120)
    except (OSError, ValueError) as error:
        parser.exit(1, f"error: {error}\n")
    print(f"Saved {arguments.figure} (tsextend {__version__}, SIMD level {_simd.level})")


if __name__ == "__main__":
    main()
