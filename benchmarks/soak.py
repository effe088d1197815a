"""Run LPCMCI with an oracle on many random models, and count every kind of fault.

    python benchmarks/soak.py [--models 10000] [--first 0] [--jobs 2]

Exits with 1 if a run with exhaustive=True is unsound, incomplete or depends on column order.
The paper's own search is counted too. It is known to fail at the window's edge.
"""

import argparse
import random
import sys
from collections import Counter

import numpy as np
from joblib import Parallel, delayed

import lpcmci_nb as lp
from lpcmci_nb.graphs.examples import model_of, random_graph
from lpcmci_nb.graphs.marks import CIRCLE, REMOVED, Change
from lpcmci_nb.graphs.stationary import Graph
from lpcmci_nb.rules.r4 import r4
from lpcmci_nb.rules.r4_prime import r4_prime
from lpcmci_nb.search.algorithm import run_lpcmci
from lpcmci_nb.search.orientation import ALL_RULES
from lpcmci_nb.search.state import Search
from lpcmci_nb.theory.middle_marks import Validator

NEEDS_SECOND_PHASE = model_of("C --> B <-> A, C --> D <-> E, B --> E, D --> A")
WINDOW_EDGE = model_of("X(t-1) --> X(t), X(t-1) --> Y(t) --> Z(t) <-> Y(t-1), Z(t-1) <-> Y(t)")
FAULTS = ("false edge", "unsound", "missing mark", "order dependence")


def draw_model(seed: int) -> tuple[lp.Oracle, int]:
    """A model and its tau_max. A quarter vary two patterns that chance rarely produces."""
    rng = random.Random(seed)
    if seed % 4:
        tau_max = rng.choice((0, 1, 1, 2, 3))
        observed = rng.randint(3, (8, 5, 4, 3)[tau_max])
        max_lag = rng.randint(min(tau_max, 1), min(tau_max, 2))
        model = random_graph(seed, observed, rng.randint(0, 3), max_lag, rng.uniform(0.7, 1.6))
        return lp.Oracle(model.links, model.observed), tau_max
    if seed % 20 == 0:
        observed = [0, 1, 2, 99]
        more = [(rng.choice(observed), 1, rng.choice(observed)) for _ in range(rng.randint(1, 4))]
        return lp.Oracle(WINDOW_EDGE.links + more, observed), 1
    tau_max = rng.choice((0, 1, 1, 2))
    links = [
        (c, int(tau_max > 0 and rng.random() < 0.25), e) for c, _, e in NEEDS_SECOND_PHASE.links
    ]
    links += [(v, 1, v) for v in range(5) if tau_max and rng.random() < 0.15]
    links += [(v, rng.randint(0, min(tau_max, 1)), 99) for v in rng.sample(range(5), 2)]
    if tau_max and rng.random() < 0.3:
        links.append((rng.randrange(5), 1, rng.randrange(5)))
    return lp.Oracle(links, [*range(5), 99]), tau_max


def compare(found: Graph, truth: Graph, validator: Validator) -> set[str]:
    """How a finished graph differs from the true PAG."""
    findings = set()
    if set(found.edges()) - set(truth.edges()):
        findings.add("false edge")
    if any(condition <= 3 for condition, _, _ in validator.violations(found)):
        findings.add("unsound")
    for a, b in truth.edges():
        for end in ((a, b), (b, a)):
            if (found.mark(*end) == CIRCLE) != (truth.mark(*end) == CIRCLE):
                findings.add("missing mark" if found.mark(*end) == CIRCLE else "extra true mark")
    return findings


def examine(seed: int) -> list[tuple[str, str]]:
    """The findings for one model, each with the variant of the search that it concerns."""
    oracle, tau_max = draw_model(seed)
    truth = lp.true_pag(oracle.links, oracle.observed, tau_max)
    validator, order = (
        Validator(oracle, tau_max),
        np.random.default_rng(seed).permutation(truth.window.n),
    )
    shuffled = lp.Oracle(oracle.links, [oracle.observed[i] for i in order])
    testers = oracle.tester(tau_max), shuffled.tester(tau_max)
    rules = [r4_prime if rule is r4 and seed % 5 == 0 else rule for rule in ALL_RULES]
    findings = []
    for variant in ("paper", "exhaustive"):
        search, other = map(Search, testers)
        for one in (search, other):
            run_lpcmci(one, seed % 3, rules=rules, exhaustive=variant == "exhaustive")
        found = compare(search.graph, truth, validator)
        if (search.graph.to_array()[order][:, order] != other.graph.to_array()).any():
            found.add("order dependence")
        changes = [entry for entry in search.record if isinstance(entry, Change)]
        if any(change.kind == REMOVED and change.rule == "non-ancestral" for change in changes):
            found.add("needed Algorithm S3")
        findings += [(variant, finding) for finding in found]
    return findings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.models)
    results = Parallel(args.jobs)(delayed(examine)(seed) for seed in seeds)
    counts = Counter(finding for findings in results for finding in findings)
    print(f"| of {args.models:,} models | paper's search | exhaustive=True |\n| --- | --- | --- |")
    for finding in (*FAULTS, "extra true mark", "needed Algorithm S3"):
        print(f"| {finding} | {counts['paper', finding]} | {counts['exhaustive', finding]} |")
    for key in counts:
        if key[1] in FAULTS:
            print(
                *key, "at seeds", [s for s, r in zip(seeds, results, strict=True) if key in r][:8]
            )
    return int(any(counts["exhaustive", fault] for fault in FAULTS))


if __name__ == "__main__":
    sys.exit(main())
