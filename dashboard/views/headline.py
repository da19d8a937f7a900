"""The headline figures, and how far the result is from the best known and from the proven bound."""

from html import escape

from symrect.algorithms import ALGORITHMS
from symrect.core.partition import meets, minimised
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.exports.report import bullet_list, figure_cards
from symrect.figures.wording import gap_text, headline, load_text, precision_note


class Headline:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, search = state, state.search
        self._figures, self._quality = markup(), markup()
        self._use = controls.button("Use the better cuts", state.use_best, "primary")
        self._stop = controls.button("Stop", search.stop)
        self._start, self._longer = (
            controls.button(label, lambda: search.run_longer(max(state.time_limit, 1)))
            for label in ("Search for better cuts", "Search longer")
        )
        self._gain = markup()
        self._hint = row("line hint", self._gain, controls.button("Move vertices", state.move_vertices, "plain"))
        follow(state, ["result"], self._show_hint)
        follow(state.hint, ["gain"], self._show_hint)
        follow(state, ["result"], self._show_figures)
        follow(state, ["result", "unrefined"], self._show_quality)
        follow(search, ["problem", "best", "running"], self._show_quality)
        buttons = row("buttons", self._use, self._stop, self._start, self._longer)
        verdict = column("verdict", row("line", self._quality, buttons), self._hint)
        self.model = column("field", self._figures, verdict)

    def _show_figures(self) -> None:
        if result := self._state.result:
            graph = result.matrix.graph
            title = f'<div style="margin-bottom:8px"><h1>{escape(graph.name)}</h1>{bullet_list(graph.notes)}</div>'
            self._figures.text = title + figure_cards(headline(result))

    def _show_hint(self) -> None:
        result, gain = self._state.result, self._state.hint.gain
        text = gain.sentence(result) if result and gain else ""
        self._gain.text = f'<p class="gain">{text}</p>' if text else ""
        set_shown(self._hint, text)

    def _show_quality(self) -> None:
        state, search = self._state, self._state.search
        result, problem = state.result, search.problem
        comparable = result is not None and problem is not None and problem == Problem.of(result)
        moves = result is not None and result.algorithm in ALGORITHMS and ALGORITHMS[result.algorithm].moves
        under_way = "Still balancing" if moves else "Unrefined: passes over the edges are under way"
        parts = [f'<span class="badge">{under_way}</span>'] if state.unrefined else []
        better = settled = False
        if comparable:
            known = search.best or result
            best, bound = min(minimised(known), minimised(result)), result.lower_bound
            better, settled = best < minimised(result), meets(best, bound)
            parts += self._gaps(minimised(result), best, bound, result.load_limit is not None)
        elif moves and result.optimal:
            parts.append(f'<span class="proven">✓ Proven optimal for any order{precision_note(result)}</span>')
        elif moves:
            gap = gap_text(minimised(result), result.lower_bound, result.load_limit is not None)
            bound = load_text(result.lower_bound)
            parts.append(f"<span><b>{gap}</b> over the proven bound for any order, {bound}</span>")
        elif result is not None and problem is None:
            parts.append('<span class="caption">Not symmetric, so not compared with the optimum.</span>')
        self._quality.text = f'<div class="quality">{"".join(parts)}</div>'
        can_search = comparable and not settled and not search.running
        set_shown(self._use, better)
        set_shown(self._stop, search.running and search.best is not None)
        set_shown(self._longer, can_search and search.best is not None)
        set_shown(self._start, can_search and search.best is None)

    def _gaps(self, value: float, best: float, bound: float, in_parts: bool) -> list[str]:
        search = self._state.search
        if meets(value, bound):
            return [f'<span class="proven">✓ Proven optimal for this order{precision_note(self._state.result)}</span>']
        if search.best is None:
            return ['<span class="caption">Searching for better cuts…</span>'] * search.running
        name = "the optimum for this order" if meets(best, bound) else "the best known"
        to_best = "<b>The best known</b>"
        if value > best:
            to_best = f"<b>{gap_text(value, best, in_parts)}</b> over {name}, {load_text(best)}"
        to_bound = f"<b>{gap_text(value, bound, in_parts)}</b> over the proven bound, {load_text(bound)}"
        # The bar runs from zero to this result, so that a small gap looks small.
        proven, open_ = (100 * width / value for width in (bound, best - bound))
        bar = (
            '<div class="gap" title="Green: unavoidable. Grey: not yet known. Orange: better cuts avoid it.">'
            f'<i style="width:{proven:.1f}%"></i><i style="width:{open_:.1f}%"></i></div>'
        )
        status = [f'<span class="caption">Searching, for up to {search.seconds:g} s…</span>'] * search.running
        return [f"<span>{to_best}</span>", f"<span>{to_bound}</span>" * (not meets(best, bound)), bar, *status]
