"""One self-contained HTML page, and the summary that a result shows in a notebook."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import IO, Any

from symrect import __version__
from symrect.analysis.timing import NOTES, Timing
from symrect.core.partition import Partition, has_same_cuts
from symrect.exports import RESULT_EXPORTS, RESULT_LIST_EXPORTS, STUDY_EXPORTS, TIMING_EXPORTS, Export
from symrect.exports.data import loads_table
from symrect.exports.escaping import encoded
from symrect.exports.pictures import picture
from symrect.figures.contents import content_of, with_display_names
from symrect.figures.export_options import ExportOptions
from symrect.figures.wording import headline, one_line, quality_text, timing_headline, verdict

_LARGEST_LOADS_TABLE = 32


def report(
    options: ExportOptions,
    result: Partition | None = None,
    several: Sequence[Partition] = (),
    study: Any = None,
    timing: Timing | None = None,
    ranking: Any = None,
) -> str:
    """Return a page with a section for each of the things given."""
    from symrect.figures.interactive.page import page_html

    result = result or (timing.result if timing else None)
    names = [own.matrix.graph.name for own in ([result] if result else several)]
    names = names or [name for frame in (study, ranking) if frame is not None for name in frame["graph"]]
    graphs = ", ".join(options.display_names(names).values())
    title = options.title or (graphs if result else f"Comparison of partitions: {one_line(graphs, 100)}")
    options = replace(options, title=None) if options.title else options  # a given title heads the page, not each plot
    sections = _result_sections(result, options) if result else []
    sections += _timing_sections(timing, options) if timing else []
    # One region is for the single result. Several results take only regions that are given for their shapes.
    wide = replace(options, size="two-column", region=options.region if isinstance(options.region, Mapping) else None)
    if not all(own.matrix.graph._data.has_values for own in several):  # The dashboard compares graphs without values.
        wide = replace(wide, entry_color="count")
    for what in ("heatmap", "spy") if several else ():
        heading = RESULT_LIST_EXPORTS[what].title
        sections += [f"<h2>{heading}</h2>", _figure(list(several), what, heading, wide)]
    for frame in (ranking, study):
        sections += [] if frame is None else _study_sections(frame, wide)
    credit = f'<p class="caption">Made with symrect {__version__}.</p>'
    return page_html(title, f"<h1>{escape(title)}</h1>{''.join(sections)}{credit}")


def notebook_summary(result: Partition) -> str:
    rows = "".join(
        f'<tr><th>{name}</th><td>{value}</td><td style="text-align:left;opacity:.7">{escape(detail)}</td></tr>'
        for name, value, detail in headline(result)
    )
    heatmap = image(picture(result, "heatmap", "png", ExportOptions(dpi=220)), "Tile heatmap", "png")
    return (
        '<div style="display:flex;flex-wrap:wrap;gap:24px;align-items:center">'
        f"<div><b>{escape(result.matrix.graph.name)}</b><br>{escape(quality_text(result))}<table>{rows}</table></div>"
        f'<div style="width:400px">{heatmap}</div></div>'
    )


def image(data: bytes, description: str, kind: str = "svg") -> str:
    media = "image/svg+xml" if kind == "svg" else f"image/{kind}"
    source = f"data:{media};base64,{base64.b64encode(data).decode()}"
    return f'<img alt="{escape(description)}" style="width:100%" src="{source}">'


def figure_cards(figures: Iterable[tuple[str, str, str]]) -> str:
    cards = "".join(
        f'<div class="figure"><span>{escape(name)}</span><b data-figure="{escape(name)}">{escape(value)}</b>'
        f"<small>{escape(detail)}</small></div>"
        for name, value, detail in figures
    )
    return f'<div class="figures">{cards}</div>'


def bullet_list(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul class="notes">{items}</ul>' if items else ""


def _figure(subject: Any, what: str, description: str, options: ExportOptions) -> str:
    """Return an interactive plot. A viewer that runs no script, such as a mail program, shows a picture instead."""
    from symrect.figures.interactive.page import figure_html

    still = image(picture(subject, what, "svg", options), description)
    return f"<div>{figure_html(content_of(subject, what, options), alone=False)}<noscript>{still}</noscript></div>"


def _plot_pair(subject: Any, exports: Mapping[str, Export], names: tuple[str, str], options: ExportOptions) -> str:
    narrow = replace(options, size="one-column")
    plots = "".join(_figure(subject, what, exports[what].title, narrow) for what in names)
    return f'<div class="pair">{plots}</div>'


def _result_sections(result: Partition, options: ExportOptions) -> list[str]:
    plots = _plot_pair(result, RESULT_EXPORTS, ("heatmap", "spy"), options)
    sections = [figure_cards(headline(result)), f"<p>Quality: {escape(quality_text(result))}.</p>", plots]
    rows, cols = result.row_cuts, result.col_cuts
    cuts = {"Cuts": rows} if has_same_cuts(result) else {"Row cuts": rows, "Column cuts": cols}
    sections += [f"<h2>{name}</h2><p><code>{', '.join(map(str, values))}</code></p>" for name, values in cuts.items()]
    if max(result.p, result.q) <= _LARGEST_LOADS_TABLE:
        sections += ["<h2>Tile loads</h2>", loads_table(result).to_html()]
    if notes := [*result.matrix.graph.warnings, *result.matrix.graph.notes]:
        sections += ["<h2>How the graph was read</h2>", bullet_list(notes)]
    return sections


def timing_section(timing: Timing, workers: int) -> str:
    warnings = "".join(f'<p class="doubt">{escape(text)}</p>' for text in timing.warnings)
    found = f"It found {timing.answer:,} triangles. " if timing.seconds.ndim == 3 else ""
    return f'{figure_cards(timing_headline(timing, workers))}{warnings}<p class="caption">{found}{escape(NOTES)}</p>'


def _timing_sections(timing: Timing, options: ExportOptions) -> list[str]:
    options = replace(options, style=replace(options.style, color_range=None))  # the range is in the unit of the loads
    plots = _plot_pair(timing, TIMING_EXPORTS, ("heatmap", "time-load"), options)
    return ["<h2>Measured times</h2>", timing_section(timing, options.workers), plots]


def section(title: str, content: str) -> str:
    return f"<section><h2>{escape(title)}</h2>{content}</section>"


def _study_sections(frame: Any, options: ExportOptions) -> list[str]:
    from symrect.exports.study_tables import TABLES, available, failures, table_of
    from symrect.figures.statistics import unfinished_note

    named, outputs = with_display_names(frame, options), available(frame)
    sections = [f"<p>{escape(verdict(frame))}</p>"] if "rank" in frame else []
    sections += [f'<p class="doubt">{escape(note)}</p>'] if (note := unfinished_note(frame)) else []
    sections += [section("Failed runs", bullet_list(failed))] if (failed := failures(named)) else []
    tables = [table_of(what, named, options.sorting) for what in outputs if what in TABLES]
    sections += [section(table.title, table.to_html()) for table in tables]
    titles = {what: STUDY_EXPORTS[what].title for what in outputs if what not in TABLES}
    return sections + [section(title, _figure(frame, what, title, options)) for what, title in titles.items()]


def write_report(subject: Any, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    kinds: dict[str, Any] = {"result": Partition, "timing": Timing, "several": list | tuple, "study": object}
    kind = next(name for name, wanted in kinds.items() if isinstance(subject, wanted))
    file.write(encoded(report(options, **{kind: subject})))
