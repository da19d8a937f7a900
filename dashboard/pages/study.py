"""The Study page: the plots and tables of the paper's evaluation."""

from dataclasses import replace

from bokeh.models import Column

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import StudyRun
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.model.history import Step
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.batch import BatchPage, headline, labelled
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row
from symrect.dashboard.views.controls import Controls

_CHARTS = "scaling", "profile", "speedup", "tradeoff"
_ABOUT = "Each algorithm runs on each graph, in each ordering, for each goal. A click on a point opens it in Explore."


class StudyPage(BatchPage):
    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(state, controls, state.study)

    def build(self) -> Column:
        state, batch, controls = self._state, self._batch, self._controls
        sizes = controls.text("Numbers of parts", "", ", ".join(map(str, state.study_p)), width=160)
        limit = controls.text("Load limit", placeholder="None", width=110).bind(state, "study_limit")

        def run() -> None:
            words = sizes.value.replace(",", " ").split()
            if all(word.isascii() and word.isdigit() and len(word) < 10 for word in words):
                state.param.update(study_p=list(map(int, words)), message="")
                state.run_study()
            else:
                state.message = "Write the numbers of parts like 4, 8, 16."

        for owner, names in ((state, ["graph", "view"]), (batch, ["graphs"])):
            follow(owner, names, lambda: self._fit("parts", list(ALGORITHMS)))
        about_limit = markup(help_line("A load limit is a number, or a share of the whole load: nnz/8 is an eighth."))
        title = markup(headline("Study the algorithms over many runs", _ABOUT))
        return column(
            "stack",
            self._heading(title, controls.button("Run the study", run, "primary")),
            self._choices(labelled("Goals", column("field", row("tools", sizes.model, limit.model), about_limit))),
            self._failures(),
            self._note(),
            self._loading(lambda: batch.cells and not batch.running),
            *self._charts("study", _CHARTS),
            self._tables(lambda _: True),
        )

    def _open(self, cell: StudyRun) -> None:
        """A study keeps no results, so Explore computes this one again."""
        state, run, weighted = self._state, cell.record, self._batch.weighted
        goal = {"p": run["p"]} if run["goal"] == "parts" else {"max_load": run.get("load_limit")}
        settings = Settings(weighted=weighted, **{name: run[name] for name in ("view", "order", "goal", "algorithm")})
        key = self._batch.keys[run["graph"]]
        options = state.library.options(key)
        options = replace(options, values=options.values or True) if options and weighted else options
        state.history.record(Step(key, options, replace(settings, **goal), None, "explore"))
        state.go_to(state.history.position)
