"""One tab, and what its user can do. An action that is refused raises `SymrectError`, and changes nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import param

from symrect.core.graph import Matrix
from symrect.core.partition import Partition, minimised
from symrect.dashboard.model.answer import Answer, order_of, with_matrix, with_settings_of
from symrect.dashboard.model.background import Background
from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.comparison import Comparison
from symrect.dashboard.model.files import Files
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.request import Request, parsed_sizes
from symrect.dashboard.model.runs import Run, Runs
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.state import TabState
from symrect.dashboard.model.study import StudyBatch
from symrect.dashboard.model.timer import KernelTimer
from symrect.dashboard.runtime.jobs import Post
from symrect.evaluation import checked_cuts
from symrect.figures.raster import clipped
from symrect.figures.style import checked_range
from symrect.figures.wording import cuts_text, listed_cuts, parsed_cuts, parsed_region


class Tab(TabState):
    def __init__(self, library: Library, poster: Callable[[], Post | None] = lambda: None) -> None:
        super().__init__(library, poster)
        self.background, self.files, self.timer = Background(self), Files(self), KernelTimer(self)
        self.comparison, self.study = Comparison(self, self.timer), StudyBatch(self, self.timer)

    @property
    def batch(self) -> Batch | None:
        """The runs of the page in view, unless that is Explore."""
        return {"compare": self.comparison, "study": self.study}.get(self.look.page)

    @property
    def graphs_in_use(self) -> list[str]:
        return [*super().graphs_in_use, *self.comparison.graphs, *self.study.graphs]

    def open_given(self, subject: Matrix | Partition) -> None:
        """Show a matrix or a result of the first graph."""
        if isinstance(subject, Partition):
            self.open_result(subject, self.request.source)
        else:
            request = with_matrix(self.request, subject)
            self.solver.offer(request, subject)
            self.ask(request)

    def close(self) -> None:
        for part in (self.jobs, self.library, self.solver, self.search):
            part.close()
        for owner, names in (
            (self, ["answer", "result", "drawn"]),
            (self.search, ["problem", "best"]),
            (self.comparison, ["runs", "summed_up"]),
            (self.timer, ["last_timing"]),
        ):
            with param.discard_events(owner):
                owner.param.update(dict.fromkeys(names))
        self._task.searched = None
        self.timer.close()

    # Changing the request.

    def submit(self, request: Request, **task: Any) -> None:
        """Ask for a request on the user's behalf. The notices were about their last action, so they go."""
        self.notices = []
        self.ask(request, **task)

    def change(self, **settings: Any) -> None:
        self.submit(self.request.changed(**settings))

    def pick_graph(self, name: str) -> None:
        self.submit(self.request.on(self.library.source(self.library.key_for(name))))

    def choose_card(self, algorithm: str) -> None:
        """A card is for the shown answer. That of `opt` stands for the best cuts so far, even if others are shown."""
        request = self.answer.request if self.failure and self.answer else self.request
        self.submit(request.changed(algorithm=algorithm), anew=algorithm == "opt")

    @property
    def better_cuts(self) -> Partition | None:
        """The search's best result, if it solves the shown result's problem better."""
        best, result = self.search.best, self.result
        comparable = best is not None and result is not None and self.search.problem == Problem.of(result)
        return best if comparable and minimised(best) < minimised(result) else None

    def take_better_cuts(self) -> None:
        if best := self.better_cuts:
            self.submit(with_settings_of(self.answer.request, best), anew=True)

    def set_weighted(self, weighted: bool) -> None:
        """Without weights, a column of values that could not be read is no longer asked for."""
        request, shown = self.request, self.answer and self.answer.request.source
        if not weighted and self.failure and shown and shown.pattern == request.source.pattern:
            request = request.on(shown)
        self.submit(request.changed(weighted=weighted))

    def set_part_sizes(self, text: str) -> None:
        """A list of sizes also sets the number of parts."""
        sizes = parsed_sizes(text)
        if isinstance(sizes, list):
            self.change(part_sizes=", ".join(map(str, sizes)), goal="parts", p=len(sizes), adapts=False)
        else:
            self.change(part_sizes=sizes or "")

    def set_cuts(self, text: str) -> None:
        """Typed cuts, like dragged ones, are positions in the matrix that is shown."""
        if self.answer is None or (text == cuts_text(self.result) and not self.failure):
            return
        sides = parsed_cuts(text, self.answer.given.shape)
        for cuts, n in zip(sides, self.answer.given.shape, strict=True):
            checked_cuts(cuts, n)
        self.submit(self._request_for_cuts(self.answer).with_cuts(listed_cuts(*sides)))

    def move_cut(self, axis: int, number: int, position: float, drag: object = None) -> None:
        """Move a row cut (axis 0) or a column cut, no farther than its neighbours allow.

        Undo takes back all moves of one `drag` together.
        """
        if self.answer is None:
            return
        request, wanted = self._request_for_cuts(self.answer), self.request
        on_its_way = wanted.cuts and (wanted.source, wanted.matrix_key) == (request.source, request.matrix_key)
        rows, cols = parsed_cuts(
            wanted.cuts if on_its_way and not self.failure else cuts_text(self.result), self.answer.given.shape
        )
        for cuts in (rows, cols) if rows == cols else ((rows, cols)[axis],):
            if 0 < number < len(cuts) - 1:
                cuts[number] = min(max(round(position), cuts[number - 1] + 1), cuts[number + 1] - 1)
        self.submit(request.with_cuts(listed_cuts(rows, cols)), gesture=drag or object())

    def _request_for_cuts(self, shown: Answer) -> Request:
        """If vertices were moved, their order becomes the user's own, so that the cuts keep their meaning."""
        matrix, wanted = shown.result.matrix, self.request
        if not matrix._data.moved:
            return shown.request
        request = shown.request.with_order(order_of(matrix))
        if wanted.own_order and wanted.own_order.rows is matrix.permutation:  # An earlier move has done this already.
            return replace(request, own_order=wanted.own_order)
        self.solver.offer(request, matrix)
        return request

    def open_ranked(self, row: int) -> None:
        """Show the very result that was timed for a row of the ranking."""
        if (ranking := self.timer.last_ranking) and 0 <= row < len(ranking.rows):
            self.submit(ranking.rows[row].request, known=ranking.rows[row].result)

    def open_run(self, runs: Runs, run: Run) -> None:
        """Show a run of Compare or Study in Explore."""
        if run.kept:
            self.submit(runs.request_for(run, self.request), known=run.kept, look={"page": "explore"})

    # Changing the look.

    def set_entry_color(self, color: str) -> None:
        """To colour the entries by their values, the file may have to be read again. The result stays."""
        if color == "count" or (self.graph and self.graph._data.has_values):
            self.look.entry_color = color
        elif self.request.source.options:
            self.submit(self.request.on(self.request.source.with_values()), look={"entry_color": color})

    def set_color_range(self, text: str) -> None:
        checked_range(text)
        self.look.color_range = text.strip()

    def set_region(self, text: str) -> None:
        if self.graph:
            self.look.region = tuple(clipped(parsed_region(text), self.graph.shape)) if text.strip() else None

    def move_selection(self, down: int, right: int) -> None:
        """Select a neighbour of the selected tile, or else the heaviest."""
        if (result := self.result) is not None:
            row, col = self.look.tile or divmod(int(result.loads.argmax()), result.q)
            if self.look.tile:
                row, col = min(max(row + down, 0), result.p - 1), min(max(col + right, 0), result.q - 1)
            if result.matrix.view != "upper" or result.col_cuts[col + 1] > result.row_cuts[row]:
                self.look.tile = row, col

    def zoom_to_tile(self) -> None:
        result = self.result
        row, col = self.look.tile or divmod(int(result.loads.argmax()), result.q)
        sides = [*result.row_cuts[row : row + 2], *result.col_cuts[col : col + 2]]
        self.look.param.update(tile=(row, col), region=tuple(map(int, sides)))

    def bring_into_view(self, row: int | None, col: int | None) -> None:
        """Move a zoomed spy plot so that it shows a row and a column. It keeps its size."""
        if self.look.region and self.graph:
            sides = list(self.look.region)
            for axis, at in enumerate((row, col)):
                start, stop = sides[2 * axis : 2 * axis + 2]
                if at is not None and not start <= at < stop:
                    first = max(min(at - (stop - start) // 2, self.graph.shape[axis] - (stop - start)), 0)
                    sides[2 * axis : 2 * axis + 2] = first, first + stop - start
            self.look.region = tuple(sides)
