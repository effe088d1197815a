"""Time and accuracy of lpcmci_nb, tigramite and antecedent on the same data, on one thread.

    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/speed.py [--models 10]

The models are those of the paper's Figure 2, at k = 4, tau_max = 5 and alpha = 0.01.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from antecedent.discovery import LPCMCI as RustLPCMCI
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.lpcmci import LPCMCI

import lpcmci_nb as lp
from lpcmci_nb.experiments.models import linear_model
from lpcmci_nb.experiments.scores import pooled_scores, tally
from lpcmci_nb.graphs.marks import mirrored

TAU_MAX, ALPHA = 5, 0.01
SYMBOLS = {"tail": "-", "arrow": ">", "circle": "o", "conflict": "x"}


def ours(data: pd.DataFrame) -> np.ndarray:
    return lp.lpcmci(data.to_numpy(), TAU_MAX, ALPHA, k=4).graph


def tigramite(data: pd.DataFrame) -> np.ndarray:
    method = LPCMCI(DataFrame(data.to_numpy(copy=True)), ParCorr())
    settings = {"n_preliminary_iterations": 4, "max_p_non_ancestral": 3}
    return method.run_lpcmci(tau_max=TAU_MAX, pc_alpha=ALPHA, **settings)["graph"]


def antecedent(data: pd.DataFrame) -> np.ndarray:
    """With its default settings otherwise: it has no k, and caps conditioning sets at 2."""
    result = RustLPCMCI(max_lag=TAU_MAX, alpha=ALPHA).run(data, threads=1)
    graph = np.zeros((data.shape[1], data.shape[1], TAU_MAX + 1), dtype="<U3")
    for edge in result.graph_edges:
        i, j = data.columns.get_loc(edge.source), data.columns.get_loc(edge.target)
        text = f"{mirrored(SYMBOLS[edge.at_source])}-{SYMBOLS[edge.at_target]}"
        lag = edge.source_lag - edge.target_lag
        if lag >= 0:
            graph[i, j, lag] = text
        if lag <= 0:
            graph[j, i, -lag] = mirrored(text)
    return graph


def compare(n: int, length: int, count: int) -> None:
    """The methods take turns on each data set, so that all meet the same state of the machine."""
    methods = {"lpcmci_nb": ours, "tigramite": tigramite, "antecedent": antecedent}
    seconds, tallies = dict.fromkeys(methods, 0.0), {name: [] for name in methods}
    for seed in range(count):
        model = linear_model(seed, n=n)
        data, truth = model.simulate(length, seed), model.true_pag(TAU_MAX)
        for name, method in methods.items():
            start = time.perf_counter()
            graph = method(data)
            seconds[name] += time.perf_counter() - start
            tallies[name].append(tally(truth, graph))
    for name in methods:
        score = pooled_scores(tallies[name]).loc["all"]
        print(
            f"| N = {n}, T = {length:,} | {name} | {seconds[name] / count:.3f}"
            f" | {seconds[name] / seconds['lpcmci_nb']:.1f} | {score.recall:.3f}"
            f" | {score.false_positive_rate:.4f} | {score.mark_f1:.3f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=10, help="data sets per setting")
    count = parser.parse_args().models
    warnings.simplefilter("ignore")
    for method in (ours, tigramite, antecedent):  # imports and caches are not part of a run
        method(linear_model(999, n=3).simulate(200, 0))
    print("| setting | method | seconds | over ours | recall | false positive rate | mark F1 |")
    print("| --- " * 7 + "|")
    for n, length in ((5, 500), (15, 500), (5, 5000)):
        compare(n, length, count)


if __name__ == "__main__":
    main()
