"""The result in one sentence, and under it how far it is from the best that there can be."""

from html import escape

from symrect.algorithms import ALGORITHMS
from symrect.core.partition import Partition, averaged_tiles, meets, minimised, unmet_balance_limit
from symrect.dashboard.model.choices import Outline
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, markup
from symrect.dashboard.views.controls import Controls
from symrect.figures.wording import gap_text, load_text, precision_note

_WORTH_SAYING = 0.05  # Moving vertices is mentioned if it gains this share.


class Headline:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, search, self._text = state, state.search, markup()
        self._stop = controls.action(lambda _: search.stop())
        self._search = controls.action(lambda _: search.run_longer(max(state.time_limit, 1)))
        self.model = column("headline", self._text)
        follow(state, ["result", "unrefined"], self._update)
        follow(search, ["problem", "best", "running"], self._update)
        follow(state.solver.choices, ["outlines"], self._update)

    def _update(self) -> None:
        if (result := self._state.result) is None:
            self._text.text = (
                '<div class="headline"><h1>Getting the first result ready</h1><p class="quality"></p></div>'
            )
            return
        quality = " ".join(filter(None, self._quality(result)))
        search = self._search_button(result) if self._is_searched(result) else ""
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
        if state.unrefined and moves:
            return ['<span class="badge">Still improving</span>', _moved(result)]
        if moves:
            return [_moved(result)]
        if Problem.of(result) is None:
            return ["Rows and columns are cut separately, so the best symmetric cuts do not apply.", self._advice()]
        badge = '<span class="badge">Passes over the edges are still refining it</span>' * state.unrefined
        return [badge, self._gap(result), self._advice()]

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
        to_best = f"<b>{escape(gap_text(value, best, in_parts).lstrip('+'))}</b>"
        if meets(best, bound):
            return f'That is {to_best} above the best cuts in this order (<span class="proven">proven</span>).'
        return f"That is {to_best} above the best cuts found, and {to_bound} above the best in this order."

    def _advice(self) -> str:
        """Tell what moving vertices would gain, if that is known and worth it."""
        result, outlines = self._state.result, self._state.solver.choices.outlines
        moved = [found for name in ("bal", "chk") if isinstance(found := outlines.get(name), Outline)]
        best = min(moved, key=lambda outline: outline.minimised, default=None)
        if best is None or result.objective != "tile" or best.minimised > (1 - _WORTH_SAYING) * minimised(result):
            return ""
        if result.load_limit is not None:
            return f"Moving vertices needs only {best.parts:,} parts."
        gain = f"the heaviest {1 - best.minimised / result.max_load:.0%} lighter"
        return f"Moving vertices makes {'the tiles equal' if best.heaviest < 1 + _WORTH_SAYING else gain}."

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
        missed = f"That is <b>more than the imbalance limit</b> allows, which is a load of {load_text(limit)}."
        return f"{missed} No order can go below {load_text(result.lower_bound)}."
    if result.max_imbalance is not None:
        return "Rows and columns have different parts, so that the tiles send each other few vector entries (words)."
    if result.optimal:
        return f'No order and no cuts do better (<span class="proven">proven{precision_note(result)}</span>).'
    gap = escape(gap_text(minimised(result), result.lower_bound, result.load_limit is not None).lstrip("+"))
    return f'That is <span class="proven">at most {gap}</span> above the best for any order.'
