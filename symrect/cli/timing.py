"""`measure` and `recommend`. Each returns the exit status."""

import json
from argparse import Namespace

from symrect.analysis import measurement, recommendation
from symrect.analysis.timing import NOTES
from symrect.cli.reading import graph_loader
from symrect.cli.solving import given_in, with_result
from symrect.cli.terminal import alert, show, show_raw
from symrect.cli.writing import writer_for
from symrect.core.partition import Partition
from symrect.errors import check_amount, check_integer
from symrect.exports import RANKING_EXPORTS, TIMING_EXPORTS
from symrect.exports.times import timing_summary
from symrect.figures.wording import figure_lines, load_text, timing_headline, verdict


def measure(arguments: Namespace) -> int:
    def time_it(result: Partition) -> None:
        timing = measurement.measure(result, arguments.kernel, budget=arguments.budget)
        for warning in timing.warnings:
            alert(warning)
        if arguments.json:
            show_raw(json.dumps(timing_summary(timing, arguments.workers)))
        else:
            cuts = "Heaviest tile", load_text(result.max_load), f"{result.algorithm}, {result.p} × {result.q}"
            found = [("Triangles", f"{timing.answer:,}", "self-loops left out")] if timing.seconds.ndim == 3 else []
            show("\n".join([*figure_lines([cuts, *timing_headline(timing, arguments.workers), *found]), NOTES]))
        write(lambda _: timing)

    write = writer_for(arguments, TIMING_EXPORTS)
    _check(arguments, "upper" if arguments.result else arguments.view or "stored")  # a saved result has its own view
    with_result(arguments, time_it)
    return 0


def recommend(arguments: Namespace) -> int:
    from symrect.exports.study_tables import kernel_table

    write = writer_for(arguments, RANKING_EXPORTS)
    _check(arguments, arguments.view or "upper")
    settings = given_in(arguments, ("p", "kernel", "workers", "view", "weighted", "time_limit", "budget"))
    with graph_loader(arguments) as load:
        ranking = recommendation.recommend(load(arguments.file), **settings)
    if arguments.json:
        show_raw(ranking.drop(columns="result").to_json(orient="records", double_precision=15))
    else:
        show(f"{kernel_table(ranking).to_text()}\n\n{verdict(ranking)}")
    write(lambda _: ranking)
    return 0


def _check(arguments: Namespace, view: str) -> None:
    """Refuse what is plainly wrong before a large file is read."""
    p = max(arguments.p or 1, 1)
    measurement.check_request(view.strip().lower(), p, getattr(arguments, "q", None) or p, arguments.kernel)
    measurement.check_in_memory(not (arguments.dask or arguments.scheduler))
    check_integer(arguments.workers, "The number of workers")
    check_amount(arguments.budget, "budget")
