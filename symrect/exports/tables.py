"""A table of numbers under grouped headings, as plain text, CSV, LaTeX or HTML."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby

import numpy as np

from symrect.exports.escaping import csv_text, latex

_WIDEST = 10  # columns
_LETTERS_PER_COLUMN = 8


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    corner: str  # the heading of the column of row names
    columns: list[tuple[str, str]]  # each column's group and name
    rows: list[str]
    values: np.ndarray  # NaN where there is none
    best: np.ndarray  # true for the values to highlight
    digits: list[int]  # for each column
    means: int = 0  # This many rows at the end sum up the others.
    note: str = ""  # This is needed to read the table rightly, so LaTeX prints it too.

    def sorted_by(self, column: int, falling: bool) -> "Table":
        """Sort the rows by a column, or by their names for -1. Gaps and means stay last."""
        if column >= len(self.columns):  # It was chosen in an earlier table, which was wider.
            return self
        count = len(self.rows) - self.means
        if column < 0:
            order = sorted(range(count), key=lambda k: _natural(self.rows[k]), reverse=falling)
        else:
            order = np.argsort(self.values[:count, column] * (-1 if falling else 1), kind="stable").tolist()
        order += range(count, len(self.rows))
        return replace(self, rows=[self.rows[k] for k in order], values=self.values[order], best=self.best[order])

    def _cell(self, row: int, col: int, thousands: str = "") -> str:
        value = self.values[row, col]
        return "" if np.isnan(value) else f"{value:z{thousands}.{self.digits[col]}f}"

    def _cells(self, row: int, plain: str, best: str, missing: str, thousands: str = "") -> list[str]:
        return [
            (best if self.best[row, col] else plain).format(text)
            if (text := self._cell(row, col, thousands))
            else missing
            for col in range(len(self.columns))
        ]

    @property
    def _groups(self) -> list[tuple[str, int]]:
        groups = [(name, len(list(run))) for name, run in groupby(group for group, _ in self.columns)]
        return groups if any(name for name, _ in groups) else []

    def number_columns(self) -> list[list[float | None]]:
        """Return the values in full, column by column."""
        return [
            [None if np.isnan(value) else value if digits else int(value) for value in column]
            for column, digits in zip(self.values.T.tolist(), self.digits, strict=True)
        ]

    def to_csv(self) -> str:
        header = [self.corner, *(" ".join(column).strip() for column in self.columns)]
        return csv_text([header, *zip(self.rows, *self.number_columns(), strict=True)])

    def to_text(self) -> str:
        starts = [
            group if k == 0 or group != self.columns[k - 1][0] else "" for k, (group, _) in enumerate(self.columns)
        ]
        lines = [["", *(f"{group} " for group in starts)], [self.corner, *(f"{name} " for _, name in self.columns)]]
        lines += [[name, *self._cells(k, "{} ", "{}*", "- ")] for k, name in enumerate(self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = [" ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip() for line in lines]
        body = body if self._groups else body[1:]
        return "\n".join([self.title, *body, f"{self.caption} * marks the best. {self.note}".rstrip()])

    def to_latex(self) -> str:
        """Use only plain LaTeX, so that the table needs no package."""
        groups = self._groups
        alignment = "|".join("r" * size for _, size in groups) or "r" * len(self.columns)
        lines = [rf"\begin{{tabular}}{{l|{alignment}}}", r"\hline"]
        if groups:
            heads = [rf"\multicolumn{{{size}}}{{c}}{{{latex(name)}}}" for name, size in groups]
            lines.append(" & ".join(["", *heads]) + r" \\")
        names = [self.corner, *(name for _, name in self.columns)]
        lines.append(" & ".join(map(latex, names)) + r" \\ \hline")
        for k, name in enumerate(self.rows):
            if k == len(self.rows) - self.means:
                lines.append(r"\hline")
            cells = [cell.replace("-", "$-$") or "--" for cell in self._cells(k, "{}", r"\textbf{{{}}}", "")]
            lines.append(" & ".join([latex(name), *cells]) + r" \\")
        # The note is broken into lines here, because a paragraph would need a width, and stretch the last column.
        note = [
            rf"\multicolumn{{{len(names)}}}{{l}}{{\footnotesize {latex(line)}}} \\"
            for line in textwrap.wrap(self.note, _LETTERS_PER_COLUMN * (len(names) + 1))
        ]
        return "\n".join([f"% {self.title}. {self.caption}", *lines, r"\hline", *note, r"\end{tabular}", ""])

    def to_html(self, heading: Callable[[int, str], str] = lambda _, name: f"<th>{name}</th>") -> str:
        """A wide table is split into one table for each group.

        `heading` makes a column's heading from its number, which is -1 for the row names, and its escaped name.
        """
        caption = f'<p class="caption">{escape(f"{self.caption} {self.note}".rstrip())}</p>'
        if len(self.columns) <= _WIDEST:
            return self._html(heading, list(range(len(self.columns)))) + caption
        groups = ([k for k, (own, _) in enumerate(self.columns) if own == name] for name in dict(self.columns))
        return f'<div class="tables">{"".join(self._html(heading, group) for group in groups)}</div>{caption}'

    def _html(self, heading: Callable[[int, str], str], shown: list[int]) -> str:
        spans = [(name, size) for name, size in self._groups if name in {self.columns[k][0] for k in shown}]
        groups = "".join(f'<th colspan="{size}" class="group">{escape(name)}</th>' for name, size in spans)
        names = heading(-1, escape(self.corner)) + "".join(heading(k, escape(self.columns[k][1])) for k in shown)
        body = ""
        for row, name in enumerate(self.rows):
            cells = self._cells(row, "<td>{}</td>", '<td class="best">{}</td>', "<td>–</td>", thousands=",")
            kind = "mean" if row >= len(self.rows) - self.means else ""
            body += f'<tr class="{kind}"><th>{escape(name)}</th>{"".join(cells[k] for k in shown)}</tr>'
        return (
            f'<div class="scroll" tabindex="0"><table><thead>{groups and f"<tr><td></td>{groups}</tr>"}'
            f"<tr>{names}</tr></thead><tbody>{body}</tbody></table></div>"
        )


def _natural(name: str) -> list[str | int]:
    """Return a key by which "p = 4" comes before "p = 16"."""
    return [int(piece) if k % 2 else piece.casefold() for k, piece in enumerate(re.split(r"([0-9]{1,18})", name))]
