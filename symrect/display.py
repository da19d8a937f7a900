"""How objects show in a notebook. Like an algorithm, a summary is a row in a table, loaded on first use.

That way the data flows one way: a result needs nothing of the figures that are made from it.
"""

from pkgutil import resolve_name

_SUMMARIES = {"Partition": "symrect.exports.report:notebook_summary"}


class Displayed:
    def _repr_html_(self) -> str:
        name = next(kind.__name__ for kind in type(self).__mro__ if kind.__name__ in _SUMMARIES)
        return str(resolve_name(_SUMMARIES[name])(self))
