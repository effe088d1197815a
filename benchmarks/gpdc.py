"""Whole LPCMCI runs with GPDC: time and accuracy beside tigramite's, and one long series.

    python benchmarks/gpdc.py                  # both parts; the first needs the `bench` extra
    python benchmarks/gpdc.py --models 0       # the long series alone

The models have three observed series and a hidden one. As in the paper's supplement, half of the
links are nonlinear and a third of the noises are Weibull. Both programs use one thread, and each
run pays for its own null distribution. Imports and tigramite's compilation are not timed.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"

# ruff: noqa: E402
import argparse
import time
import warnings

import numpy as np

import lpcmci_nb as lp
from lpcmci_nb.independence import distance_correlation

TAU_MAX, ALPHA, K, OBSERVED = 2, 0.05, 1, [0, 1, 2]


def draw_links(rng):
    """Four auto-links and four cross-links, as (cause, lag, effect, coefficient, nonlinear)."""
    links = [(j, 1, j, rng.uniform(0.3, 0.6), False) for j in range(4)]
    order = rng.permutation(4).tolist()  # links run along this order, which keeps the series stable
    pairs = [(order[i], order[j]) for j in range(4) for i in range(j)]
    for number, pair in enumerate(rng.permutation(len(pairs))[:4]):
        (cause, effect), lag = pairs[pair], int(rng.integers(0, TAU_MAX + 1))
        coefficient = rng.choice([-1, 1]) * rng.uniform(0.2, 0.8)
        links.append((cause, lag, effect, coefficient, number % 2 == 0))
    return sorted(links, key=lambda link: order.index(link[2]))


def draw_case(seed, length):
    """Simulated data, and the true PAG as an array."""
    rng = np.random.default_rng(seed)
    links, shape = draw_links(rng), (length + 200, 4)
    weibull = (rng.weibull(2, shape) - 0.8862) / 0.4633  # mean 0, variance 1
    values = np.where(rng.random(4) < 1 / 3, weibull, rng.normal(size=shape))
    values *= rng.uniform(0.5, 2, 4)
    for t in range(TAU_MAX, len(values)):
        for cause, lag, effect, coefficient, nonlinear in links:
            x = values[t - lag, cause]
            values[t, effect] += coefficient * x * (1 + nonlinear * 5 * x * np.exp(-(x**2) / 20))
    truth = lp.true_pag([link[:3] for link in links], OBSERVED, TAU_MAX).to_array()
    return values[-length:, OBSERVED], truth


def run_ours(data, progress=False):
    distance_correlation._nulls.clear()
    return lp.lpcmci(data, TAU_MAX, alpha=ALPHA, k=K, test="gpdc", progress=progress).graph


def run_tigramite(data):
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.gpdc import GPDC
    from tigramite.lpcmci import LPCMCI

    with warnings.catch_warnings(action="ignore"):
        return LPCMCI(DataFrame(data), GPDC()).run_lpcmci(
            tau_max=TAU_MAX, pc_alpha=ALPHA, n_preliminary_iterations=K, max_p_non_ancestral=3
        )["graph"]


def timed(run, *arguments):
    start = time.perf_counter()
    return run(*arguments), time.perf_counter() - start


def accuracy(truths, graphs):
    """Recall and false positives of the adjacencies, and recall and precision of the marks."""
    i, j, lag = np.indices(truths[0].shape)
    true, found = (np.array(g)[:, (lag > 0) | (i < j)].ravel() for g in (truths, graphs))
    linked, reported = true != "", found != ""
    pairs = zip(true[linked & reported], found[linked & reported], strict=True)
    marks = sum((a[0] == b[0]) + (a[2] == b[2]) for a, b in pairs)
    return (
        f"recall {reported[linked].mean():.3f}, false positives {reported[~linked].mean():.3f}, "
        f"mark recall {marks / linked.sum() / 2:.3f}, "
        f"mark precision {marks / reported.sum() / 2:.3f}"
    )


def compare(models):
    programs = {"lpcmci_nb": run_ours, "tigramite": run_tigramite}
    for run in programs.values():
        run(draw_case(0, 40)[0][:, :2])  # warm up
    cases = [draw_case(seed, 200) for seed in range(models)]
    print(f"N = 3, T = 200, tau_max = {TAU_MAX}, k = {K}, alpha = {ALPHA}, {models} models")
    means = {}
    for name, run in programs.items():
        graphs, seconds = zip(*(timed(run, data) for data, _ in cases), strict=True)
        means[name], scores = np.mean(seconds), accuracy([truth for _, truth in cases], graphs)
        print(f"{name}: {means[name]:.2f} s per run; {scores}", flush=True)
    print(f"time ratio: {means['tigramite'] / means['lpcmci_nb']:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=20, help="models to compare on; 0 skips")
    parser.add_argument("--long", type=int, default=6000, help="rows of the long run; 0 skips")
    arguments = parser.parse_args()
    if arguments.models:
        compare(arguments.models)
    if arguments.long:
        data, truth = draw_case(0, arguments.long)
        graph, seconds = timed(run_ours, data, None)
        print(f"T = {arguments.long}: {seconds:.1f} s; {accuracy([truth], [graph])}")


if __name__ == "__main__":
    main()
