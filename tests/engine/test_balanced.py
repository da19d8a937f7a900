"""`bal` claims a bound over every order, so it is checked against every assignment."""

import json
from threading import Event

import numpy as np
import pytest
import reference
from helpers import arranged, refused, search, table

import symrect
from symrect.cli import main
from symrect.cli.compile_steps import STEPS
from symrect.core.choices import VIEWS
from symrect.runtime.progress import Cancelled, monitored


def bal(matrix, p=None, **options):
    return search(matrix, p, algorithm="bal", **options)


def assert_describes_the_new_order(result, dense, given):
    expected = reference.viewed(dense, result.permutation, given.view)
    assert np.array_equal(result.matrix.to_scipy().toarray(), expected)
    assert np.array_equal(result.loads, reference.loads(expected, result.row_cuts))
    former = np.argsort(given.permutation)[result.permutation]
    assert all(len(part) and (np.diff(part) > 0).all() for part in np.split(former, result.row_cuts[1:-1]))


@pytest.mark.parametrize("view", VIEWS)
def test_the_bound_and_the_proofs_hold_for_every_assignment(view):
    found = 0
    for seed in range(150):
        dense, random = reference.random_matrix(seed, 3, 8), np.random.default_rng(seed)
        matrix, p = symrect.load(dense).arrange("random", view, seed=seed), int(random.integers(1, 4))
        best = reference.optimum_in_any_order(matrix.to_scipy().toarray().astype(int), p, view)
        result = bal(matrix, p)
        assert_describes_the_new_order(result, dense, matrix)
        assert result.lower_bound <= best <= result.max_load <= symrect.partition(matrix, p).max_load
        assert not result.optimal or result.max_load == best
        found += result.max_load == best
        limited = bal(matrix, max_load=max(int(best), 1))
        assert limited.lower_bound <= min(p, limited.p) and limited.max_load <= max(best, 1)
    assert found > 140


@pytest.mark.parametrize("view", VIEWS)
def test_part_sizes_are_kept(view):
    for seed in range(40):
        dense, random = reference.random_matrix(seed, 6, 60), np.random.default_rng(seed)
        matrix, p, n = symrect.load(dense).arrange("deg", view), int(random.integers(1, 7)), len(dense)
        listed = np.diff([0, *np.sort(random.choice(np.arange(1, n), p - 1, replace=False)), n])
        uniform = symrect.partition(matrix, p, algorithm="uni")
        for sizes, expected in (("equal", np.diff(uniform.row_cuts)), (listed, listed)):
            result = bal(matrix, p, part_sizes=sizes, work=5 * 10**6)
            assert_describes_the_new_order(result, dense, matrix)
            assert np.array_equal(np.diff(result.row_cuts), expected)
        limited = bal(matrix, max_load=max(uniform.max_load, 1), part_sizes="equal", work=5 * 10**6)
        assert np.ptp(np.diff(limited.row_cuts)) <= 1 and limited.max_load <= max(uniform.max_load, 1)


@pytest.mark.parametrize("sizes", [None, "equal"])
def test_more_parts_than_a_vertex_tries_at_once(sizes):
    matrix = symrect.rmat(12).arrange(view="stored")
    result = bal(matrix, 300, part_sizes=sizes, work=10**8)
    expected = matrix.to_scipy()[result.permutation][:, result.permutation]
    assert np.array_equal(result.loads, reference.recount(expected, result.row_cuts, result.col_cuts))
    assert result.p == 300 and result.max_load < symrect.partition(matrix, 300).max_load


def test_bad_sizes():
    for options, message in (
        ({"p": 2, "part_sizes": [1, 2]}, "add up to 3, but there are 4"),
        ({"p": 2, "part_sizes": [4]}, "1 part sizes for p = 2"),
        ({"p": 2, "part_sizes": [4, 0]}, "at least 1"),
        ({"p": 2, "part_sizes": "even"}, "'equal' or a list"),
        ({"max_load": 2, "part_sizes": [2, 2]}, "goes with p"),
    ):
        with refused(message):
            bal(np.eye(4), **options)
    with refused("ptc cannot keep to part sizes"):
        symrect.partition(np.eye(4), 2, part_sizes="equal")


def test_the_result_does_not_depend_on_the_cores(monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr("symrect.runtime.threads.CORES", cores)
        results.append(bal(symrect.rmat(15).arrange("deg", "upper"), 16))
    assert np.array_equal(results[0].permutation, results[1].permutation)


def test_progress_and_cancelling():
    matrix, stop, seen = symrect.rmat(14).arrange(), Event(), []
    stop.set()
    result = bal(matrix, 64, cancel=stop, on_progress=seen.append)
    assert seen[-1].max_load == result.max_load > bal(matrix, 64).max_load
    with pytest.raises(Cancelled), monitored(stop):
        bal(matrix, 64)


def test_a_saved_result_keeps_its_order_and_bound(tmp_path):
    graph = symrect.load("sample:airfoil")
    result = bal(graph.arrange("rcm", "upper"), 5)
    symrect.export(result, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["format_version"] == 2
    again = symrect.load_result(tmp_path / "a.json", graph)
    assert np.array_equal(again.permutation, result.permutation) and again.lower_bound == result.lower_bound
    assert "rcm within parts" in again._repr_html_() and "for any order" in again._repr_html_()


def test_the_command_line_hints_at_it(capsys):
    STEPS["bal"]()  # A hint uses only what is compiled.
    main(["partition", "sample:wordnet", "-p", "8"])
    output = capsys.readouterr().out
    assert "83% lighter, at a cost in locality. Try --algorithm bal" in output and "opt finds" in output
    main(["partition", "sample:toy", "-p", "2", "--algorithm", "bal", "--part-sizes", "6,10"])
    output = capsys.readouterr().out
    assert "0, 6, 16" in output and "Hint" not in output


def test_real_graphs(datasets):
    for row in table(datasets / "balanced.tsv"):
        matrix = arranged(datasets / "graphs" / row["file"], row["order"], row["view"])
        for column, sizes in (("free", None), ("equal", "equal")):
            result = bal(matrix, int(row["p"]), part_sizes=sizes)
            assert result.lower_bound == int(row["bound"]) and result.max_load <= int(row[column]), row
