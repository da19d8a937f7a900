"""The public docstrings are complete, their examples run, and `docs/api.md` is made from them."""

import doctest
import inspect
import re

import make_api
import pytest

import symrect
from symrect import exports
from symrect.algorithms import ALGORITHMS

PUBLIC = dict(make_api.public_objects())


@pytest.mark.parametrize("name", ["symrect", *PUBLIC])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC.get(name, symrect)), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", [name for name, found in PUBLIC.items() if inspect.isfunction(found)])
def test_a_function_says_what_it_takes_returns_and_raises(name):
    text = inspect.getdoc(PUBLIC[name])
    assert "\nReturns:\n" in text and "\nRaises:\n" in text
    if listed := re.findall(r"^    (\w+): ", text.partition("Args:")[2].partition("Returns:")[0], re.MULTILINE):
        assert listed == [own for own in inspect.signature(PUBLIC[name]).parameters if own != "self"]


def test_the_lists_in_the_docstrings_are_whole():
    columns = symrect.compare("sample:toy", 2, algorithms="uni", orders="nat", kernel="spmv", budget=0).columns
    tables = [table for table in vars(exports).values() if isinstance(table, dict) and "report" in table]
    outputs = {name for table in tables for name in table}
    for function, names in ((symrect.partition, ALGORITHMS), (symrect.compare, columns), (symrect.export, outputs)):
        assert len(names) > 9 and not [name for name in names if f"`{name}`" not in function.__doc__]


def test_the_page_is_up_to_date():
    assert make_api.PAGE.read_text(encoding="utf-8") == make_api.page(), "Run: make docs"
