"""The Study page: the plots and tables of the paper's evaluation."""

from bokeh.models import Column

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.pages.batch import BatchPage, headline, labelled
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row
from symrect.dashboard.views.controls import Controls, refusals

_CHARTS = "scaling", "profile", "speedup", "tradeoff"
_ABOUT = (
    "Each algorithm runs on each graph, in each ordering, for each goal. Imbalance is the heaviest tile over the "
    "average, less one. A click on a point opens it in Explore."
)


class StudyPage(BatchPage):
    def __init__(self, state: Tab, controls: Controls) -> None:
        super().__init__(state, controls, state.study)

    def build(self) -> Column:
        study, controls = self._state.study, self._controls
        parts = controls.text("Numbers of parts", placeholder="None", width=160).on_input(study.set_parts)
        limit = controls.text("Load limit", placeholder="None", width=110).on_input(study.set_limit)
        follow(study, ["parts"], lambda: parts.show(", ".join(map(str, study.parts))))
        follow(study, ["limit"], lambda: limit.show(study.limit))
        about_limit = markup(help_line("A load limit is a number, or a share of the whole load: nnz/8 is an eighth."))
        refused = refusals(parts, limit)
        goals = column("field", row("tools", parts.model, limit.model), refused, about_limit)
        title = markup(headline("Study the algorithms over many runs", _ABOUT))

        def run() -> None:
            if refused.text:  # The runs would be for other goals than those in the boxes.
                study.refusal = "The study did not start. Mend its goals first."
            else:
                study.run()

        return column(
            "stack",
            self._heading(title, controls.button("Run the study", run, "primary")),
            self._choices(labelled("Goals", goals)),
            self._results(
                self._failures(),
                self._note(),
                self._loading(lambda: study.runs and study.runs.made and not study.running),
                *self._charts(_CHARTS),
                self._tables(lambda _: True),
            ),
        )
