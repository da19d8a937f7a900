"""Bounds on integer variables that remember their reasons, so that a search can learn from each dead end.

Variable i has two *sides*: side 2i is the variable, and side 2i + 1 its negative. So every *fact* has one form,
"side s is at most v". Each fact on the trail is a decision, or follows from earlier ones. When facts contradict each
other, the latest is replaced by its reasons, until only one of them is newer than the last decision. What is left is
a *nogood*: facts that cannot all hold. The search jumps back past each decision that had no part in it, and there
denies the newest fact. This is conflict-driven clause learning, on bounds.

Reasons are copied onto the trail, so a nogood can be forgotten at any time, and the search still ends.
"""

from typing import NamedTuple

import numpy as np

from symrect.runtime.compiling import as_int64, compiled, compiled_inline

# The fields of `Trail.state`, and the columns of `Trail.facts`.
LEVEL, CLOCK, WORK, _FACTS, _REASONS, _PENDING, _LEARNT = range(7)
_SIDE, _OLD, _PREVIOUS, _AT_LEVEL, _FIRST_REASON, _LAST_REASON = range(6)
_ABSENT = 2**62
_MOST_FACTS, _REASONS_PER_FACT = 2**17, 8
_KEPT, _LONGEST_KEPT = 2048, 32  # the latest nogoods are kept. Long ones seldom apply again
_BUMP_GROWTH = 1.1  # the bump grows with each dead end, so that recent ones count for more
# Each variable of a nogood gains one bump of activity. The one whose fact is denied gains extra, and one whose fact was
# replaced by its reasons gains a little.
_EXTRA_BUMP, _PASSING_BUMP = 2.0, 0.25


class Trail(NamedTuple):
    bound: np.ndarray  # each side is at most this
    root: np.ndarray  # and at most this before any decision
    changed: np.ndarray  # when each bound last fell, by the clock in `state`
    latest: np.ndarray  # each side's newest fact, or -1
    facts: np.ndarray
    reasons: np.ndarray  # pairs of side and value. The pending ones, at the end, belong to the next fact
    decisions: np.ndarray  # the first fact of each level
    nogoods: np.ndarray  # [slot, fact, side or value]
    watched: np.ndarray  # for each slot: copies of its first two facts, and then its size
    activity: np.ndarray  # how much each variable took part in recent dead ends; the last cell is the current bump
    wanted: np.ndarray  # the nogood in the making: each side's value, and the fact that first made it true
    source: np.ndarray
    per_level: np.ndarray  # and how many of those facts each level holds
    state: np.ndarray


def new_trail(variables: int) -> Trail:
    sides, room = 2 * variables, _MOST_FACTS + 8 * variables
    return Trail(
        bound=np.zeros(sides, np.int64),
        root=np.zeros(sides, np.int64),
        changed=np.zeros(sides, np.int64),
        latest=np.zeros(sides, np.int64),
        facts=np.empty((room, 6), np.int64),
        reasons=np.empty((_REASONS_PER_FACT * room, 2), np.int64),
        decisions=np.empty(room, np.int64),
        nogoods=np.empty((_KEPT, _LONGEST_KEPT, 2), np.int64),
        watched=np.empty((_KEPT, 5), np.int64),
        activity=np.ones(variables + 1),
        wanted=np.full(sides, _ABSENT),
        source=np.full(sides, -1),
        per_level=np.zeros(room, np.int64),
        state=np.zeros(7, np.int64),
    )


def reset(trail: Trail, lo: np.ndarray, hi: np.ndarray) -> None:
    """Forget all but the activity, and confine each variable to its interval."""
    trail.bound[0::2], trail.bound[1::2] = hi, -lo
    trail.root[:], trail.changed[:], trail.latest[:], trail.state[:] = trail.bound, 0, -1, 0


@compiled_inline
def is_full(trail: Trail) -> bool:
    """Tell whether the trail may lack room for one more fact on each side. Ask before any such pass."""
    sides = len(trail.bound)
    if trail.state[_FACTS] + 2 * sides > len(trail.facts):
        return True
    return trail.state[_REASONS] + 4 * sides + _LONGEST_KEPT > len(trail.reasons)


@compiled_inline
def because(trail: Trail, side: int, value: int) -> None:
    """Give a reason for the next fact. It must hold now."""
    if value < trail.root[side]:
        slot = trail.state[_PENDING]
        trail.reasons[slot, 0], trail.reasons[slot, 1], trail.state[_PENDING] = side, value, slot + 1


@compiled
def conclude(trail: Trail, side: int, value: int) -> bool:
    """Lower a bound, for the reasons just given. Return False at a dead end, and then `learn` must come next."""
    state = trail.state
    if value + trail.bound[side ^ 1] < 0:
        because(trail, side ^ 1, -value - 1)
        return False
    if state[LEVEL]:
        fact = trail.facts[state[_FACTS]]
        fact[_SIDE], fact[_OLD], fact[_PREVIOUS] = side, trail.bound[side], trail.latest[side]
        fact[_AT_LEVEL], fact[_FIRST_REASON], fact[_LAST_REASON] = state[LEVEL], state[_REASONS], state[_PENDING]
        trail.latest[side], state[_REASONS] = state[_FACTS], state[_PENDING]
        state[_FACTS] += 1
    else:
        trail.root[side] = value
    state[CLOCK] += 1
    state[WORK] += 6
    trail.bound[side], trail.changed[side] = value, state[CLOCK]
    return True


@compiled_inline
def assume(trail: Trail, side: int, value: int) -> None:
    """Make a decision, which must leave part of the variable's interval, and not all."""
    trail.decisions[trail.state[LEVEL]] = trail.state[_FACTS]
    trail.state[LEVEL] += 1
    conclude(trail, side, value)


@compiled
def jump_back(trail: Trail, level: int) -> None:
    state = trail.state
    while state[LEVEL] > level and state[_FACTS] > trail.decisions[level]:
        state[_FACTS] -= 1
        fact = trail.facts[state[_FACTS]]
        trail.bound[fact[_SIDE]], trail.latest[fact[_SIDE]] = fact[_OLD], fact[_PREVIOUS]
        state[_REASONS] = fact[_FIRST_REASON]
    state[LEVEL], state[_PENDING] = level, state[_REASONS]


@compiled_inline
def _watch(trail: Trail, slot: int, place: int, other: int) -> None:
    """Swap a nogood's `other` fact into one of the first two places. Only those are watched for coming true."""
    nogood = trail.nogoods[slot]
    for field in range(2):
        nogood[place, field], nogood[other, field] = nogood[other, field], nogood[place, field]
        trail.watched[slot, 2 * place + field] = nogood[place, field]


@compiled
def _apply(trail: Trail, slot: int) -> bool:
    """Find two facts of a nogood that do not hold yet. If there is only one, deny it."""
    nogood, size, found = trail.nogoods[slot], trail.watched[slot, 4], as_int64(0)
    trail.state[WORK] += 8
    for k in range(size):
        if trail.bound[nogood[k, 0]] > nogood[k, 1]:
            _watch(trail, slot, found, k)
            found += 1
            if found == 2:
                return True
    _watch(trail, slot, as_int64(1), as_int64(1))  # a swap may have changed it
    if trail.bound[nogood[0, 0] ^ 1] + nogood[0, 1] < 0 or is_full(trail):
        return True
    for k in range(1, size):
        because(trail, nogood[k, 0], nogood[k, 1])
    return conclude(trail, nogood[0, 0] ^ 1, -nogood[0, 1] - 1)


@compiled
def apply_nogoods(trail: Trail) -> bool:
    """Conclude what follows from each nogood. Return False at a dead end."""
    bound, watched, kept = trail.bound, trail.watched, min(trail.state[_LEARNT], len(trail.nogoods))
    trail.state[WORK] += kept // 2
    for slot in range(kept):
        one, other, first = np.uint64(watched[slot, 0]), np.uint64(watched[slot, 2]), watched[slot, 1]
        holds = (bound[one] <= first) | (bound[other] <= watched[slot, 3])
        if holds & (bound[one ^ np.uint64(1)] + first >= 0) and not _apply(trail, slot):
            return False
    return True


@compiled_inline
def _drop(trail: Trail, side: int) -> None:
    if trail.source[side] >= 0:
        trail.per_level[trail.facts[trail.source[side], _AT_LEVEL]] -= 1
    trail.wanted[side], trail.source[side] = _ABSENT, -1


@compiled
def _add_to_nogood(trail: Trail, first: int, last: int) -> None:
    """Add a slice of the reasons to the nogood in the making. Of two facts on one side, the stronger stays."""
    for k in range(first, last):
        side, value = trail.reasons[k, 0], trail.reasons[k, 1]
        trail.state[WORK] += 6
        if value < min(trail.wanted[side], trail.root[side]):
            source = trail.latest[side]
            while trail.facts[source, _OLD] <= value:
                source = trail.facts[source, _PREVIOUS]
            _drop(trail, side)
            trail.wanted[side], trail.source[side] = value, source
            trail.per_level[trail.facts[source, _AT_LEVEL]] += 1


@compiled_inline
def _is_implied(trail: Trail, side: int) -> bool:
    """Tell whether the other facts of the nogood include all reasons for the one on this side."""
    fact = trail.facts[trail.source[side]]
    if trail.decisions[fact[_AT_LEVEL] - 1] == trail.source[side]:
        return False
    for k in range(fact[_FIRST_REASON], fact[_LAST_REASON]):
        other, value = trail.reasons[k, 0], trail.reasons[k, 1]
        if other == side or value < min(trail.wanted[other], trail.root[other]):
            return False
    return True


@compiled_inline
def _resolve(trail: Trail) -> int:
    """Make a nogood of the pending reasons. Return the side of its newest fact, or -1 if it is empty."""
    _add_to_nogood(trail, trail.state[_REASONS], trail.state[_PENDING])
    for newest in range(trail.state[_FACTS] - 1, -1, -1):
        fact = trail.facts[newest]
        if trail.source[fact[_SIDE]] == newest:
            if trail.per_level[fact[_AT_LEVEL]] == 1:
                return fact[_SIDE]
            _drop(trail, fact[_SIDE])
            _add_to_nogood(trail, fact[_FIRST_REASON], fact[_LAST_REASON])
            trail.activity[fact[_SIDE] >> 1] += trail.activity[-1] * _PASSING_BUMP
    return -1


@compiled_inline
def _keep(trail: Trail, side: int, value: int) -> None:
    """Store the nogood of one fact and the pending reasons."""
    state = trail.state
    slot, size = state[_LEARNT] % len(trail.nogoods), 1 + state[_PENDING] - state[_REASONS]
    if 1 < size <= _LONGEST_KEPT:
        nogood = trail.nogoods[slot]
        nogood[0, 0], nogood[0, 1], trail.watched[slot, 4] = side, value, size
        for k in range(1, size):
            nogood[k, 0], nogood[k, 1] = trail.reasons[state[_PENDING] - k, 0], trail.reasons[state[_PENDING] - k, 1]
        for place in range(2):
            _watch(trail, slot, place, place)
        state[_LEARNT] += 1


@compiled
def learn(trail: Trail) -> bool:
    """Leave a dead end, whose facts are the pending reasons. Return False if no decision caused it: a refutation."""
    newest, level, activity = _resolve(trail), as_int64(0), trail.activity
    if newest < 0:
        return False
    for side in range(len(trail.bound)):
        if trail.source[side] >= 0:
            activity[side >> 1] += activity[-1] * (1 + _EXTRA_BUMP * (side == newest))
            if side != newest and _is_implied(trail, side):
                _drop(trail, side)
            elif side != newest:
                level = max(level, trail.facts[trail.source[side], _AT_LEVEL])
    activity[-1] *= _BUMP_GROWTH
    if activity[-1] > 1e50:
        for variable in range(len(activity)):
            activity[variable] *= 1e-50

    value = trail.wanted[newest]
    _drop(trail, newest)
    jump_back(trail, level)
    for side in range(len(trail.bound)):
        because(trail, side, trail.wanted[side])
        _drop(trail, side)
    trail.state[WORK] += 4 * len(trail.bound)
    _keep(trail, newest, value)
    return conclude(trail, newest ^ 1, -value - 1)
