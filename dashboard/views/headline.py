"""The result in one sentence, and under it how far it is from the best that there can be."""

from html import escape

from symrect.algorithms import ALGORITHMS
from symrect.core.partition import Partition, averaged_tiles, meets, minimised, unmet_balance_limit
from symrect.dashboard.model.cards import CardSummary
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, markup
from symrect.dashboard.views.controls import Controls
from symrect.figures.wording import gap_text, load_text, precision_note

_WORTH_SAYING = 0.05  # Moving vertices is mentioned if it gains this share.


class Headline:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, search, self._text = state, state.search, markup()
        self._stop = controls.action(lambda _: search.stop())
        self._search = controls.action(lambda _: state.search_longer())
        self._take = controls.action(lambda _: state.take_better_cuts())
        self.model = column("headline", self._text)
        follow(state, ["result", "answer", "failure"], self._update)
        follow(search, ["problem", "best", "running"], self._update)
        follow(state.background.cards, ["summaries"], self._update)

    def _update(self) -> None:
        if (result := self._state.result) is None:
            title = "There is no result yet" if self._state.failure else "Getting the first result ready"
            self._text.text = f'<div class="headline"><h1>{title}</h1><p class="quality"></p></div>'
            return
        quality = " ".join(filter(None, self._quality(result)))
        search = self._search_button(result) if self._is_searched(result) else ""
        if result.algorithm == "opt" and self._state.answer.stage != "improving" and self._state.better_cuts:
            search = f'<button data-action="{self._take}">Use the better cuts</button>'
        self._text.text = (
            f'<div class="headline"><div><h1>{_sentence(result)}</h1><p class="search">{search}</p></div>'
            f'<p class="quality">{quality}</p></div>'
        )

    def _is_searched(self, result: Partition) -> bool:
        problem = self._state.search.problem
        return problem is not None and problem == Problem.of(result)

    def _quality(self, result: Partition) -> list[str]:
        state, row = self._state, ALGORITHMS.get(result.algorithm)
        moves = row is not None and row.moves
        improving = "Still improving" if moves else "Passes over the edges are still refining it"
        if result.algorithm == "opt" and state.graph._data.in_memory:
            improving = ""  # The line beside the headline says that it is searching.
        words = {"improving": improving, "stopped": "Stopped early"}.get(state.answer.stage)
        badge = f'<span class="badge">{words}</span>' if words else ""
        if moves:
            return [badge, _moved(result)]
        if Problem.of(result) is not None:
            return [badge, self._gap(result), self._advice()]
        if result.matrix._data.moved:
            return ["These are your own parts.", self._advice()]
        if result.matrix.view == "upper":
            return [badge, "These cuts also fill tiles below the diagonal, so the ratio compares with no other."]
        return [badge, "Rows and columns are cut separately, so the best symmetric cuts do not apply.", self._advice()]

    def _gap(self, result: Partition) -> str:
        search, value, bound = self._state.search, minimised(result), result.lower_bound
        if meets(value, bound):
            return f'No cuts do better in this order (<span class="proven">proven{precision_note(result)}</span>).'
        if search.best is None or not self._is_searched(result):
            return "Better cuts may exist in this order."
        best, in_parts = min(minimised(search.best), value), result.load_limit is not None
        to_bound = f'<span class="proven">at most {escape(gap_text(value, bound, in_parts).lstrip("+"))}</span>'
        if best == value:
            return f"These are the best cuts found, and proven to be {to_bound} above the best in this order."
        subject = "The heaviest triangle task" if result.objective == "triangles" else "That"
        to_best = f"<b>{escape(gap_text(value, best, in_parts).lstrip('+'))}</b>"
        if meets(best, bound):
            return f'{subject} is {to_best} above the best cuts in this order (<span class="proven">proven</span>).'
        return f"{subject} is {to_best} above the best cuts found, and {to_bound} above the best in this order."

    def _advice(self) -> str:
        """Tell what moving vertices would gain, or else the checkerboard, if that is known and worth it."""
        result, summaries = self._state.result, self._state.background.cards.summaries
        if result.objective != "tile" or (result.load_limit is None) != (self._state.answer.request.goal == "parts"):
            return ""
        for name, method in (("bal", "Moving vertices"), ("chk", "The checkerboard")):
            other = summaries.get(name)
            if not isinstance(other, CardSummary) or other.minimised > (1 - _WORTH_SAYING) * minimised(result):
                continue
            if result.load_limit is not None:
                return f"{method} needs only {other.grid[0]:,} parts."
            if other.grid == result.loads.shape:  # On another grid, the loads cannot be compared.
                gain = f"the heaviest {1 - other.minimised / result.max_load:.0%} lighter"
                return f"{method} makes {'the tiles equal' if other.heaviest < 1 + _WORTH_SAYING else gain}."
        return ""

    def _search_button(self, result: Partition) -> str:
        search = self._state.search
        if search.running:
            stop = f' <button data-action="{self._stop}">Stop</button>' * (search.best is not None)
            return f"Searching, for up to {search.seconds:g} s…{stop}" * (not result.optimal)
        if meets(minimised(search.best or result), result.lower_bound) or result.optimal:
            return ""
        return f'<button data-action="{self._search}">Search {"longer" if search.best else "for better cuts"}</button>'


def _sentence(result: Partition) -> str:
    tiles, times = averaged_tiles(result), f"{1 + result.imbalance:,.2f} times the average"
    if not result.max_load:
        return "Every tile is empty"
    if result.load_limit is not None:
        parts = f"{result.p:,} part{' keeps' if result.p == 1 else 's keep'}"
        return f"{parts} every tile within {load_text(result.load_limit)}, and the heaviest holds {times}"
    return f"The heaviest of {tiles:,} tiles holds {times}" if tiles > 1 else "One tile holds everything"


def _moved(result: Partition) -> str:
    if (limit := unmet_balance_limit(result)) is not None:
        missed = f"That is <b>more than you allowed</b>, which is a load of {load_text(limit)}."
        return f"{missed} No order can go below {load_text(result.lower_bound)}."
    if result.max_imbalance is not None:
        return "Rows and columns have different parts, so that the tiles send each other few vector entries (words)."
    if result.optimal:
        return f'No order and no cuts do better (<span class="proven">proven{precision_note(result)}</span>).'
    gap = escape(gap_text(minimised(result), result.lower_bound, result.load_limit is not None).lstrip("+"))
    return f'That is <span class="proven">at most {gap}</span> above the best for any order.'
