"""A table of numbers under grouped headings, as plain text, CSV, LaTeX or HTML."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby

import numpy as np

from symrect.exports.escaping import csv_text, latex

_WIDEST = 10  # columns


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
    has_mean: bool = False  # the last row sums up the others

    def _cell(self, row: int, col: int) -> str:
        value = self.values[row, col]
        return "" if np.isnan(value) else f"{value:z.{self.digits[col]}f}"

    def _cells(self, row: int, plain: str, best: str, missing: str) -> list[str]:
        return [
            (best if self.best[row, col] else plain).format(text) if (text := self._cell(row, col)) else missing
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
        return "\n".join([self.title, *body, f"{self.caption} * marks the best."])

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
            if self.has_mean and k == len(self.rows) - 1:
                lines.append(r"\hline")
            cells = [cell.replace("-", "$-$") or "--" for cell in self._cells(k, "{}", r"\textbf{{{}}}", "")]
            lines.append(" & ".join([latex(name), *cells]) + r" \\")
        return "\n".join([f"% {self.title}. {self.caption}", *lines, r"\hline", r"\end{tabular}", ""])

    def to_html(self, row_ends: Sequence[str] = ()) -> str:
        """`row_ends` is HTML for one more cell in each row. A wide table is split into one table for each group."""
        caption = f'<p class="caption">{escape(self.caption)}</p>'
        if len(self.columns) <= _WIDEST:
            return self._html(row_ends) + caption
        groups = ([k for k, (own, _) in enumerate(self.columns) if own == name] for name in dict(self.columns))
        parts = (
            replace(
                self,
                columns=[self.columns[k] for k in own],
                values=self.values[:, own],
                best=self.best[:, own],
                digits=[self.digits[k] for k in own],
            )
            for own in groups
        )
        return f'<div class="tables">{"".join(part._html(row_ends) for part in parts)}</div>{caption}'

    def _html(self, row_ends: Sequence[str]) -> str:
        groups = "".join(f'<th colspan="{size}" class="group">{escape(name)}</th>' for name, size in self._groups)
        names = "".join(f"<th>{escape(name)}</th>" for _, name in self.columns)
        body = "".join(
            f'<tr class="{"mean" if self.has_mean and k == len(self.rows) - 1 else ""}"><th>{escape(name)}</th>'
            + "".join(self._cells(k, "<td>{}</td>", '<td class="best">{}</td>', "<td>–</td>"))
            + (f"<td>{row_ends[k]}</td></tr>" if row_ends else "</tr>")
            for k, name in enumerate(self.rows)
        )
        return (
            f'<div class="scroll" tabindex="0"><table><thead>{groups and f"<tr><td></td>{groups}</tr>"}'
            f"<tr><th>{escape(self.corner)}</th>{names}</tr></thead><tbody>{body}</tbody></table></div>"
        )
