from itertools import takewhile

import numpy as np
import pytest

import symrect
from symrect.readers.ranks import rank_ids
from symrect.readers.sources.text import Text
from symrect.readers.tables import integer_pairs
from symrect.readers.tables.integer_pairs import RowShape, parse_block


@pytest.mark.parametrize("delimiter", " ,\t;")
def test_integers_of_every_length_parse_as_in_python(delimiter):
    random = np.random.default_rng(0)
    for _ in range(300):
        sizes = random.integers(1, 20, (random.integers(1, 5), 2))
        rows = [
            [
                random.choice(["", "", "-", "+"]) + "".join(random.choice(list("0123456789"[: 9 + (n < 19)]), n))
                for n in row
            ]
            for row in sizes
        ]
        block = "".join(delimiter.join(row + ["é"] * random.integers(2)) + "\n" for row in rows).encode()
        pairs, end = parse_block(block, RowShape(delimiter=delimiter))
        assert end == (len(rows), len(block))
        assert np.column_stack([pairs.first, pairs.second]).tolist() == [list(map(int, row)) for row in rows]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_a_run_of_plain_rows_ends_at_any_other_row(delimiter):
    """A line parsed alone never takes the path for runs."""
    random, shape = np.random.default_rng(0), RowShape(delimiter=delimiter)
    odd = [
        "",
        "# 1 2",
        "1 2 3",
        "1  2",
        "1\t2",
        " 1 2",
        "1 2 ",
        "-1 2",
        "1.0 2",
        "1 2e1",
        "1 x",
        "1",
        "1 ",
        "1,2",
        "1;2",
    ]
    for _ in range(300):
        ids = random.integers(10 ** random.integers(1, 11, (12, 2)))
        lines = [f"{a} {b}" if random.random() < 0.85 else random.choice(odd) for a, b in ids]
        lines = [line.replace(" ", delimiter).encode() + b"\n" for line in lines]
        alone = list(takewhile(lambda found: found[1][0], (parse_block(line, shape) for line in lines)))
        pairs, stop = parse_block(b"".join(lines), shape)
        assert stop == (len(alone), len(b"".join(lines[: len(alone)])))
        assert pairs.first.tolist() == [a for own, _ in alone for a in own.first]
        assert pairs.second.tolist() == [b for own, _ in alone for b in own.second]
        assert (pairs.widths == sum(own.widths for own, _ in alone)).all()


def test_no_other_byte_passes_for_a_digit():
    for byte in set(range(256)) - set(b"0123456789 \t\n"):
        for place in range(1, 10):
            block = b"7" * place + bytes([byte]) + b"7777777 1\n"
            assert parse_block(block, RowShape())[1] == (0, 0)


@pytest.mark.parametrize("count", [1, 513, 5000, 300_000])
@pytest.mark.parametrize(("kind", "bits"), [(np.int32, 6), (np.int32, 31), (np.int64, 63)])
def test_ranks_match_a_sort(count, kind, bits):
    random = np.random.default_rng(count)
    ids = np.array([0, -(2**bits), 2**bits - 1, *random.integers(-(2**bits), 2**bits, min(count, 20_000))], kind)
    columns = random.choice(ids, (2, count))
    labels, ranks = np.unique(columns, return_inverse=True)
    assert np.array_equal(rank_ids(*columns), labels) and np.array_equal(columns, ranks)


def test_line_ends_may_mix_and_fall_between_chunks():
    random = np.random.default_rng(0)
    for _ in range(200):
        content = b"x" + bytes(random.choice(list(b"\r\nab"), 12).tolist())
        cut = random.integers(1, 13)
        text = Text([content[:cut], content[cut:]].__iter__, content, [])
        assert [line for _, line in text.lines()] == content.decode().splitlines()


def test_room_for_the_ids_is_made_before_there_is_much_to_copy(tmp_path, monkeypatch):
    copied, grown = [], integer_pairs._grown
    monkeypatch.setattr(integer_pairs, "_grown", lambda ids, *rest: copied.append(len(ids)) or grown(ids, *rest))
    monkeypatch.setattr("symrect.readers.sources.source._CHUNK", 2**14)
    monkeypatch.setattr("symrect.runtime.threads.CORES", 2)  # each reads a chunk ahead
    for digits in range(1, 8):
        # Longer lines at the start make the first projections too low.
        (tmp_path / "a.txt").write_bytes(b"%d 2\n" % 10**digits * 5000 + b"1 2\n" * 10**6)
        copied.clear()
        assert symrect.load(tmp_path / "a.txt").nnz == 2
        assert max(copied) < 200_000
