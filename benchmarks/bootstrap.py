"""Time 100 resamples of `bootstrap` beside one run of tigramite's LPCMCI, on one thread.

Both get the paper's setting: T = 500, tau_max = 5, alpha = 0.01 and k = 4. Needs the extra `bench`.
"""

import argparse
import platform
import sys
import warnings
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

from threadpoolctl import threadpool_limits

import lpcmci_nb as lp
from lpcmci_nb.experiments.models import linear_model


def seconds(run: Callable[[], object]) -> float:
    start = perf_counter()
    run()
    return perf_counter() - start


def tigramite_runner() -> Callable[[Any], object]:
    try:
        from tigramite.data_processing import DataFrame
        from tigramite.independence_tests.parcorr import ParCorr
        from tigramite.lpcmci import LPCMCI
    except ImportError:
        sys.exit("This benchmark needs tigramite: pip install '.[bench]'")
    return lambda data: LPCMCI(DataFrame(data), ParCorr()).run_lpcmci(
        tau_max=5, pc_alpha=0.01, n_preliminary_iterations=4, max_p_non_ancestral=3
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=10, help="how many data sets")
    parser.add_argument("--n", type=int, default=5, help="observed variables")
    args = parser.parse_args()
    warnings.simplefilter("ignore", lp.DataWarning)
    tigramite, ours, theirs = tigramite_runner(), 0.0, 0.0
    bootstrap = partial(lp.bootstrap, tau_max=5, alpha=0.01, progress=False)
    with threadpool_limits(1):
        for seed in range(1000, 1000 + args.models):
            data = linear_model(seed, n=args.n).simulate(500, seed).to_numpy()
            bootstrap(data, resamples=1)  # leaves imports out of the timing
            ours += seconds(partial(bootstrap, data, resamples=100)) / args.models
            theirs += seconds(partial(tigramite, data)) / args.models
    print(f"N={args.n}, mean of {args.models} models, {platform.machine()}, one thread")
    print(f"100 resamples {ours:.2f} s, one tigramite run {theirs:.2f} s: {ours / theirs:.1f} runs")


if __name__ == "__main__":
    main()
