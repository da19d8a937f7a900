"""The strategies that find better cuts.

Each attempt anneals on the grid alone, which is cheap. Promising cuts are then annealed on exact
counts, and polished by branch and bound within a window around each cut, which can move many at once.
With many parts, that gives way to `many_parts.py`.
"""

from functools import partial
from itertools import chain, count, islice
from typing import Any

import numpy as np

from symrect.algorithms.optimal.bounding.branch_and_bound import FOUND, REFUTED, Prover
from symrect.algorithms.optimal.bounding.strategies import close_gap, decide
from symrect.algorithms.optimal.improving.annealing import Annealer
from symrect.algorithms.optimal.improving.many_parts import RowsAndColumns, shift_cuts
from symrect.algorithms.optimal.improving.reweighting import reweight
from symrect.algorithms.optimal.strategy import OVERHEAD, STEP, BestSoFar, Steps, Strategy, interleaved, take_work
from symrect.engine.counts import Counts
from symrect.engine.cuts import even_cuts, increasing, weight_before_edges
from symrect.engine.index import TileIndex

# Shifting joins annealing at the first number of parts, and replaces it at the second. On a large matrix a sweep of
# shifting is slow, so annealing stays until tiles have so few entries that a look-up in the index costs as much.
_SHIFTING_FROM_PARTS, _ONLY_SHIFTING_FROM_PARTS, _SMALL_TILE = 20, 48, 1000
_HEAD_START_PER_ENTRY = 30  # for annealing, since shifting must first transpose the matrix
_REWEIGHTINGS_BEFORE_ANNEALING = 45
# Temperatures are relative changes of load. A fresh start may climb far, and the perturbed best cuts only a little.
_HOT_FRESH, _HOT_PERTURBED, _COOLING = 0.06, 0.02, 20
_COOL_RUN, _EXACT_RUN = (0.002, 0.0001), (0.0005, 0.00005)
_SHARP = 6  # squarings: the 64th power is close to the maximum
_FRESH_SHARE = 0.2  # this share of the later attempts starts afresh
# Early attempts are short, so that a short limit sees several.
_MOVES_PER_CUT, _MORE_MOVES, _GROWING_ATTEMPTS = 100, 1.3, 6
_PROMISING = 1.02  # cuts within this of the best are worth exact counts, and a polish
_MOST_PARTS_PER_BIN = 0.05  # with more, the grid alone says too little about a tile's load
_POLISH_WORK_PER_TILE = 6000
# The polish first asks for this share of the load. Its windows around the cuts are shares of a part's width.
_FIRST_POLISH_GAIN, _FIRST_WINDOW, _WIDEST_WINDOW = 1 / 500, 0.05, 0.5
_NEAR_PROOF, _PROOF_SLICES = 0.05, 400  # within this gap, the complete search gets so many slices for each attempt
# The work for one number of parts under a load limit. It doubles whenever the next lower number fails.
_TRIAL_WORK, _TRIAL_WORK_PER_TILE, _MOST_TRIAL_WORK = 20 * STEP, 2000, 300 * STEP


def load_of(index: TileIndex, cuts: np.ndarray, tasks: bool = False) -> Steps[int]:
    """Count the heaviest load in slices, since even that takes long when there are many parts."""
    annealer = Annealer(index, cuts, seed=0, moves=0, hot=1.0, cold=1.0, squarings=1, tasks=tasks)
    yield from _anneal(annealer)
    return annealer.load


def reduce_load(counts: Counts, matrix: RowsAndColumns, best_so_far: BestSoFar, seed: int) -> Strategy:
    """Lower the load of `best_so_far`, with its number of parts fixed."""
    p = len(best_so_far.cuts) - 1
    prover = Prover(counts, p) if p < _ONLY_SHIFTING_FROM_PARTS else None
    annealing = anneal_repeatedly(counts, best_so_far, seed, prover)
    if p < _SHIFTING_FROM_PARTS or not counts.in_memory:
        return annealing
    shifting = shift_cuts(matrix, best_so_far, seed)
    if p >= _ONLY_SHIFTING_FROM_PARTS and counts.nnz < _SMALL_TILE * p * p // 2:
        return shifting
    both = interleaved((annealing, 1), (shifting, 1 if counts.nnz < 10 * _SMALL_TILE * p * p else 0.1))
    return chain(take_work(annealing, _HEAD_START_PER_ENTRY * counts.nnz), both)


def anneal_repeatedly(counts: Counts, best_so_far: BestSoFar, seed: int, prover: Any, tasks: bool = False) -> Strategy:
    """Anneal from fresh or perturbed cuts, polish what is promising, and give `prover` a turn after each attempt."""
    index, p = counts.index, len(best_so_far.cuts) - 1
    random = np.random.RandomState(seed)
    closer = close_gap(prover, best_so_far, partial(load_of, index, tasks=tasks)) if prover else iter(())
    given = BestSoFar(best_so_far.cuts, best_so_far.value, 0)
    fresh = [_equal_weight_cuts(index, p), best_so_far.cuts, even_cuts(counts.shape[0], p)]
    if p >= _SHIFTING_FROM_PARTS:
        kept = BestSoFar(best_so_far.cuts, best_so_far.value, 0) if tasks else best_so_far
        fresh.insert(0, (yield from reweight(counts, kept, p, _REWEIGHTINGS_BEFORE_ANNEALING)).cuts)
    polisher = None if tasks else Prover(counts, p, proving=False)
    for attempt in count():
        if attempt < len(fresh) or random.rand() < _FRESH_SHARE:
            cuts, hot = fresh[attempt % len(fresh)], _HOT_FRESH
        else:
            cuts, hot = _perturbed(best_so_far.cuts, random), _HOT_PERTURBED
        moves = int(p * _MOVES_PER_CUT * _MORE_MOVES ** min(attempt, _GROWING_ATTEMPTS))
        hot *= 10 ** -random.rand()  # the right temperature differs tenfold from matrix to matrix
        found = yield from _attempt(index, best_so_far, cuts, moves, hot, random, tasks)
        for local in (found, given if attempt == len(fresh) else None):
            if polisher and local and local.value <= _PROMISING * best_so_far.value:
                yield from _polish(polisher, local, best_so_far, _POLISH_WORK_PER_TILE * p * p)
        yield from islice(closer, _PROOF_SLICES if best_so_far.gap < _NEAR_PROOF * best_so_far.value else 1)


def _attempt(
    index: TileIndex,
    best_so_far: BestSoFar,
    cuts: np.ndarray,
    moves: int,
    hot: float,
    random: np.random.RandomState,
    tasks: bool,
) -> Steps[BestSoFar | None]:
    """Anneal from `cuts`. Return the outcome, unless the grid already shows it to be poor."""
    grid_only = index._replace(reads_entries=False)
    coarseness = 0.0 if len(index.edges) == len(index.bin_of) else len(cuts) / len(index.edges)
    if coarseness < _MOST_PARTS_PER_BIN or not index.reads_entries:
        seed, squarings = random.randint(2**22), random.randint(3, _SHARP)
        run = Annealer(grid_only, cuts, seed, moves, hot, hot / _COOLING, squarings, tasks)
        yield from _anneal(run)
        run = Annealer(grid_only, run.state.cuts, random.randint(2**22), moves // 3, *_COOL_RUN, _SHARP, tasks)
        yield from _anneal(run)
        if run.load > best_so_far.value * (_PROMISING + coarseness):
            return None
        cuts = increasing(index.edges[index.bin_of[run.best]]) if index.reads_entries else run.best
    run = Annealer(index, cuts, random.randint(2**22), moves // 10, *_EXACT_RUN, _SHARP, tasks)
    yield from _anneal(run, best_so_far)
    if tasks and run.load <= _PROMISING * best_so_far.value:  # in place of a polish, a still sharper power
        run = Annealer(index, run.best, random.randint(2**22), moves // 3, *_EXACT_RUN, _SHARP + 2, tasks)
        yield from _anneal(run, best_so_far)
    return BestSoFar(run.best, run.load, 0)


def reduce_parts(counts: Counts, matrix: RowsAndColumns, best_so_far: BestSoFar, limit: int) -> Strategy:
    """Lower the number of parts of `best_so_far`, by lowering the load of fewer parts to `limit`."""
    budget = _TRIAL_WORK + min(_TRIAL_WORK_PER_TILE * best_so_far.bound**2, _MOST_TRIAL_WORK)
    step = max(best_so_far.gap // 2, 1)
    for seed in count():
        p = max(best_so_far.value - step, best_so_far.bound, 2)
        known = np.arange(len(best_so_far.cuts))
        cuts = increasing(np.interp(np.linspace(0, known[-1], p + 1), known, best_so_far.cuts).astype(np.int64))
        trial = BestSoFar(cuts, counts.indexed_max_load(cuts), 0)
        steps, spent = reduce_load(counts, matrix, trial, seed), 0
        yield OVERHEAD + min(100 * p * p, 2 * counts.nnz)
        while trial.bound <= limit < trial.value and spent < budget and p < best_so_far.value:
            work = next(steps)
            spent += work
            yield work
        if trial.value <= limit:
            best_so_far.offer(trial.cuts, p)
            step = max(min(step, (p - best_so_far.bound) // 2), 1)
        elif step > 1:
            step //= 2
        elif p < best_so_far.value:
            budget *= 2
        if trial.bound > limit:
            best_so_far.bound = max(best_so_far.bound, p + 1)


def _anneal(annealer: Annealer, best_so_far: BestSoFar | None = None) -> Steps[None]:
    over = False
    while not over:
        over = annealer.run(STEP)
        if best_so_far is not None and annealer.load:
            best_so_far.offer(annealer.best, annealer.load)
        yield annealer.spent + OVERHEAD


def _polish(prover: Prover, local: BestSoFar, best_so_far: BestSoFar, budget: int) -> Steps[None]:
    """Look for better cuts near those of `local`, asking for more after each success."""
    gain, window = max(int(local.value * _FIRST_POLISH_GAIN), 1), _FIRST_WINDOW
    while window < _WIDEST_WINDOW and local.value > best_so_far.bound:
        widths = np.diff(local.cuts)
        left, right = np.ceil(window * np.pad(widths, (1, 0))), np.ceil(window * np.pad(widths, (0, 1)))
        prover.restart(local.cuts - left.astype(np.int64), local.cuts + right.astype(np.int64))
        prover.prefer(local.cuts)
        outcome = yield from decide(prover, max(local.value - gain, 0), budget)
        if outcome == FOUND:
            local.offer(prover.cuts, (yield from load_of(prover.index, prover.cuts)))
            best_so_far.offer(local.cuts, local.value)
            gain *= 2
        elif local.value - gain > best_so_far.value:
            return
        elif gain > 1:
            gain = max(gain // 4, 1)
        elif outcome == REFUTED:
            window *= 3
        else:
            return


def _equal_weight_cuts(index: TileIndex, p: int) -> np.ndarray:
    """Give each part about as many row plus column entries."""
    weights = weight_before_edges(index)
    inner = np.interp(np.linspace(0, weights[-1], p + 1)[:-1], weights, index.edges)
    return increasing(np.append(inner.astype(np.int64), index.edges[-1]))


def _perturbed(cuts: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """Move a cut into another part, which no sequence of small moves would do."""
    fewer = np.delete(cuts, random.randint(1, len(cuts) - 1))
    part = random.randint(len(fewer) - 1)
    return increasing(np.insert(fewer, part + 1, (fewer[part] + fewer[part + 1]) // 2))
