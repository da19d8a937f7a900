"""Whatever the user does, and whenever the jobs end, a tab shows what was asked for and exports what it shows."""

import io
import json
import os
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from tabs import HeldJobs, download, drop, said, started, take_offer

import symrect
from symrect.algorithms import ALGORITHMS
from symrect.dashboard.model.adapting import obstacle
from symrect.dashboard.model.cards import CARDS, CardSummary
from symrect.dashboard.model.downloads import downloads_of


def table(seed, rows, cols):
    """Return a CSV file with two columns of values, and a dense matrix for each. Both triangles agree."""
    draw = np.random.default_rng(seed)
    held = (draw.random((rows, cols)) < 0.3) | np.eye(rows, cols, dtype=bool) | (np.arange(rows) == 0)[:, None]
    held[:, 0] = True
    i, j = np.indices(held.shape)
    values = {"weight": held * (1 + (i + j) % 4), "toll": held * (1 + (i * j) % 7)}
    lines = [f"{u},{v},{values['weight'][u, v]},{values['toll'][u, v]}" for u, v in zip(*np.nonzero(held), strict=True)]
    return "\n".join(["from,to,weight,toll", *lines]), values


FILES = {"a.csv": table(0, 12, 12), "b.csv": table(1, 9, 9), "wide.csv": table(2, 6, 10)}
SETTINGS = {
    "view": ["stored", "symmetric", "upper"],
    "order": ["nat", "deg", "rcm", "random"],
    "seed": [0, 1],
    "goal": ["parts", "load"],
    "p": [1, 2, 3, 4, 11, 99],
    "q": [0, 2],
    "max_load": [1, 9, 30],
    "algorithm": ["uni", "nic", "ptc", "opt", "bal", "chk"],
    "time_limit": [0, 1e-9],
}
CHANGES = st.one_of([st.tuples(st.just(name), st.sampled_from(values)) for name, values in SETTINGS.items()])
_FOR_COLUMNS = "Use it for the columns only"
SEEDS = st.integers(0, 9)
FOR_THE_ANSWER = ("file", "graph", "result", "search")


def entries_for(request):
    """Work out the dense matrix that a request stands for, before it is put in order."""
    options = request.source.options
    values = FILES[request.source.key.removeprefix("upload:").partition(" ")[0]][1]
    dense = values[options.values if isinstance(options.values, str) else "weight"]
    if not options.bipartite:
        dense = np.pad(dense, [(0, max(dense.shape) - size) for size in dense.shape])
    dense = dense if request.view == "stored" else np.maximum(dense, dense.T)
    return dense if request.weighted else (dense > 0).astype(int)


def check_answers(request, result):
    dense = entries_for(request)[result.permutation][:, result.col_permutation]
    dense = np.triu(dense, 1) if request.view == "upper" else dense
    rows, cols = (list(pairwise(cuts)) for cuts in (result.row_cuts, result.col_cuts))
    assert result.loads.tolist() == [[dense[a:b, c:d].sum() for c, d in cols] for a, b in rows]
    if own := request.parts:
        assert result.parts.tolist() == own.rows.tolist()
        assert result.col_parts.tolist() == (own.rows if own.cols is None else own.cols).tolist()
        return
    if request.cuts:
        sides = [list(map(int, side.split(","))) for side in request.cuts.split(";")]
        assert [result.row_cuts.tolist(), result.col_cuts.tolist()] == [sides[0], sides[-1]]
    else:
        assert result.algorithm == request.algorithm
        assert result.p == request.p if request.goal == "parts" else result.max_load <= request.max_load
        if ALGORITHMS[request.algorithm].moves:
            return
    if request.order == "custom":
        assert result.permutation.tolist() == request.own_order.rows.tolist()
        return
    matrix = result.matrix.graph.arrange(request.order, request.view, seed=request.seed, weighted=request.weighted)
    assert result.permutation.tolist() == matrix.permutation.tolist()
    if not request.cuts and request.algorithm != "opt":
        goal = (
            {"p": request.p, "q": request.partition_options["q"]}
            if request.goal == "parts"
            else {"max_load": request.max_load}
        )
        assert result.loads.tolist() == symrect.partition(matrix, algorithm=request.algorithm, **goal).loads.tolist()


def snapshot(answer):
    """No two runs take the same time, so the seconds tell a result from one that was computed again."""
    result = answer.result
    arrays = result.row_cuts, result.col_cuts, result.permutation, result.col_permutation, result.loads
    return answer.request.key, result.seconds, [array.tolist() for array in arrays]


class AnyActions(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.patch = pytest.MonkeyPatch()
        self.jobs = HeldJobs(self.patch)
        self.state = started("graph=sample:toy&p=2&time_limit=0", poster=self.jobs.poster)
        self.seen, self.returning, self.saved, self.checked = {}, False, [], None

    def teardown(self):
        self.state.close()
        self.patch.undo()

    def settle(self):
        self.jobs.finish(FOR_THE_ANSWER.__contains__)
        state = self.state
        assert state.failure or (state.is_answered and state.answer.request == state.request)
        assert state.answer.stage != "improving"

    @initialize()
    def start(self):
        drop(self.state, FILES["a.csv"][0], "a.csv")
        self.jobs.finish()
        self.state.history.steps.pop(self.state.history.current.before, None)  # The sample has no dense twin here.

    # The user acts.

    @rule(change=CHANGES, waits=st.booleans())
    def change_a_setting(self, change, waits):
        (name, value), before = change, self.state.request
        self.state.change(**{name: value})
        now = self.state.request
        untouched = {"source", "view", "order", "own_order", "seed", "weighted", "p", "q", "time_limit"} - {name}
        untouched |= {"cuts", "parts"} if name in ("view", "order", "seed", "time_limit") else set()
        assert all(getattr(now, own) == getattr(before, own) for own in untouched)
        if waits:
            self.settle()

    @rule(column=st.sampled_from([None, "weight", "toll"]), waits=st.booleans())
    def weigh(self, column, waits):
        state, before = self.state, self.state.request
        if column:
            state.files.read_again(before.source.read_with(values=column))
        else:
            state.set_weighted(not before.weighted)
        assert (state.request.cuts, state.request.parts, state.request.order) == (
            before.cuts,
            before.parts,
            before.order,
        )
        if waits:
            self.settle()

    @rule(name=st.sampled_from([*FILES, "empty.csv"]))
    def upload_a_graph(self, name):
        drop(self.state, FILES[name][0] if name in FILES else "", name)

    @rule(number=SEEDS)
    def pick_a_graph(self, number):
        keys = [key for key in self.state.library if key.startswith("upload:")]
        self.state.pick_graph(keys[number % len(keys)])

    @rule()
    def read_as_two_sets_or_as_one(self):
        source = self.state.request.source
        self.state.files.read_again(source.read_with(bipartite=not source.options.bipartite))

    @rule(kind=st.sampled_from(["parts", "col_parts", "order"]), seed=SEEDS, waits=st.booleans())
    def upload_parts_or_an_order(self, kind, seed, waits):
        numbers = np.random.default_rng(seed).permutation(self.state.graph.shape[kind == "col_parts"])
        drop(self.state, numbers if kind == "order" else numbers % (2 + seed % 2), "own.txt")
        if kind == "col_parts":
            self.settle()
            if any(_FOR_COLUMNS in notice.offers for notice in self.state.notices):
                take_offer(self.state, _FOR_COLUMNS)
        if waits:
            self.settle()

    @precondition(lambda self: self.saved)
    @rule(number=SEEDS)
    def upload_a_saved_result(self, number):
        self.settle()
        content, before = self.saved[number % len(self.saved)], self.state.answer
        self.state.notices = []
        drop(self.state, content, "saved.json")
        self.settle()
        if self.state.notices:
            assert self.state.answer is before and "saved.json" in said(self.state)
        else:
            assert self.state.result.loads.tolist() == json.loads(content)["loads"]

    @rule(axis=st.integers(0, 1), number=st.integers(1, 3), position=st.integers(0, 12), drag=st.integers(1, 2))
    def drag_a_cut(self, axis, number, position, drag):
        self.returning = False
        self.state.move_cut(axis, number, position, drag)

    @rule(name=st.sampled_from(["uni", "opt", "bal", "chk"]))
    def click_a_card(self, name):
        self.state.choose_card(name)

    @rule()
    def cancel(self):
        shown, wanted = self.state.answer, self.state.request
        self.state.cancel()
        self.jobs.finish()
        assert snapshot(self.state.answer) == snapshot(shown) and self.state.request == wanted

    @rule(waits=st.booleans(), how=st.sampled_from(["undo", "undo", "forward", "shown"]))
    def go_back_or_forward(self, waits, how):
        state = self.state
        steps = {"undo": state.undo_step, "forward": state.history.steps.get(state.history.current.after)}
        if how == "shown":
            state.back_to_shown()
        elif steps[how] and steps[how].answer.request.source.key in state.library:
            state.undo() if how == "undo" else state.go_to(steps[how])
        else:
            return
        self.returning = state.request
        if waits:
            self.settle()

    @rule(change=CHANGES)
    def undo_takes_back_one_change(self, change):
        self.settle()
        state, before = self.state, snapshot(self.state.answer)
        state.back_to_shown()
        self.settle()
        state.change(**dict([change]))
        self.settle()
        if state.failure or snapshot(state.answer) != before:
            state.undo()
            self.settle()
        assert snapshot(state.answer) == before and not state.failure

    @rule()
    def export(self):
        result = self.state.result
        content = download(self.state, "Cuts and settings", ".json", self.jobs)[1]
        saved = json.loads(content)
        assert (saved["loads"], saved["row_cuts"]) == (result.loads.tolist(), result.row_cuts.tolist())
        assert (saved["permutation"] or result.permutation.tolist()) == result.permutation.tolist()
        self.saved.append(content)
        result = self.state.result  # Updates that were waiting have arrived meanwhile.
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("symrect.exports.entries.warn", lambda _: None)
            request = self.state.answer.request
            name, content = download(self.state, "Relabelled edges", ".txt", self.jobs)
        rows, cols, values = np.loadtxt(io.BytesIO(content), int, ndmin=2).T
        dense = entries_for(request.changed(weighted=True))[result.permutation][:, result.col_permutation]
        dense = np.triu(dense, 1) if request.view == "upper" else dense
        assert name.endswith("-values.txt") and values.tolist() == dense[rows, cols].tolist()
        assert len(values) == np.count_nonzero(dense)

    @rule(workers=st.integers(1, 2))
    def time_the_tiles(self, workers):
        self.patch.setattr("symrect.dashboard.model.timer.measure", lambda *given: symrect.measure(*given, budget=0))
        self.state.timer.workers = workers
        self.state.timer.measure()

    # The jobs end, in any order.

    @precondition(lambda self: self.jobs.work)
    @rule(number=st.integers(0, 99), updates=st.integers(0, 5))
    def one_job_runs(self, number, updates):
        self.jobs.work[:] = [own for own in self.jobs.work if not own[1].cancelled.is_set()]
        if self.jobs.work:
            self.jobs.run(number % len(self.jobs.work))
        self.jobs.deliver(updates)

    @precondition(lambda self: self.jobs.updates)
    @rule(updates=st.integers(1, 9))
    def updates_arrive(self, updates):
        self.jobs.deliver(updates)

    @rule()
    def all_jobs_end(self):
        self.jobs.finish()
        self.settle()
        request, cards = self.state.answer.request, self.state.background.cards.summaries
        assert set(cards) == {name for name in CARDS if not obstacle(request, name, self.state.graph)}
        if isinstance(card := cards["uni"], CardSummary) and request.goal == "parts":
            uniform = symrect.partition(self.state.answer.given, request.p, q=request.q or None, algorithm="uni")
            assert card.minimised == uniform.max_load

    # What always holds.

    @invariant()
    def the_shown_result_is_that_of_its_request(self):
        state = self.state
        assert "Unexpected" not in said(state)
        assert state.result.row_cuts is state.drawn.row_cuts is state.answer.result.row_cuts
        assert not state.is_answered or state.answer.request == state.request
        if state.answer is not self.checked:
            self.checked = state.answer
            check_answers(state.answer.request, state.answer.result)

    @invariant()
    def a_step_shows_what_it_showed_before(self):
        state = self.state
        if state.is_answered:
            step, now = state.history.current.number, snapshot(state.answer)
            assert state.request is not self.returning or self.seen.get(step, now) == now
            self.seen[step] = now

    @invariant()
    def only_the_times_of_the_shown_tiles_are_offered(self):
        if times := downloads_of(self.state).get("Each tile's time"):
            assert times.subject.result.row_cuts is self.state.result.row_cuts


TestAnyActions = AnyActions.TestCase
TestAnyActions.settings = settings(
    max_examples=int(os.environ.get("SYMRECT_SESSIONS", 60)),
    stateful_step_count=40,
    derandomize=True,
    database=None,
    report_multiple_bugs=False,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
