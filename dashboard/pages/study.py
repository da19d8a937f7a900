"""The Study page: the tables and plots of the paper's evaluation."""

from bokeh.models import Column

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import StudyRun
from symrect.core.choices import ORDERS
from symrect.dashboard.model.batch import frame_of
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.batch import BatchPage, titled
from symrect.dashboard.views.blocks import SCREEN_DPI, column, picture, row
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.downloads import Downloads
from symrect.exports import STUDY_EXPORTS
from symrect.exports.report import plots_of_study, section
from symrect.figures.export_options import ExportOptions


class StudyPage(BatchPage):
    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(state, controls, state.study)

    def build(self) -> Column:
        state, batch = self._state, self._batch
        orders = titled("Orderings", self._chips("orders", list(ORDERS)))
        algorithms = titled("Algorithms", self._chips("algorithms", list(ALGORITHMS)))
        sizes = self._controls.text("Numbers of parts", "grow", ", ".join(map(str, state.study_p)))
        limit = self._controls.text("Load limit", "grow", placeholder="None").bind(state, "study_limit")

        def run() -> None:
            words = sizes.value.replace(",", " ").split()
            if all(word.isascii() and word.isdigit() and len(word) < 10 for word in words):
                state.param.update(study_p=list(map(int, words)), message="")
                state.run_study()
            else:
                state.message = "Write the numbers of parts like 4, 8, 16."

        plots, _ = self._plots_card(self._plots)
        downloads = Downloads(
            state, self._controls, STUDY_EXPORTS, lambda: frame_of(batch.cells) if batch.cells else None
        )
        choices = column(
            "card",
            self._graphs(),
            row("tools", orders, algorithms),
            row("tools", sizes.model, limit.model),
            self._timing(),
            self._progress("Run the study", run),
        )
        return column("stack", choices, self._summary_card(), plots, column("card", downloads.model))

    @staticmethod
    def _plots(cells: list[StudyRun]) -> str:
        plots = plots_of_study(frame_of(cells), "png", ExportOptions(size="two-column", dpi=SCREEN_DPI))
        return "".join(section(title, picture(title, png)) for title, png in plots.items())
