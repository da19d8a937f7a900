"""The fast path for ids that are text: split rows, and number each label at its first appearance.

It is about twice as fast as Arrow's `read_csv` and `dictionary_encode`, if those must number labels in that order.

At a row that could be split in more than one way it gives up. The caller then starts over on the slow path in
`rows.py`, which must give the same graph, and which writes all error messages.
"""

import numpy as np

from symrect.engine.hashing import mix
from symrect.engine.prefetch import prefetch
from symrect.readers.sources.source import Source
from symrect.readers.tables.characters import (
    BRACE,
    HASH,
    NEWLINE,
    PERCENT,
    QUOTE,
    SPACE,
    TAB,
    at,
    may_be_error_cell,
    past_blanks,
)
from symrect.readers.tables.fields import sample_fields
from symrect.readers.tables.integer_pairs import MAX_COUNTED_FIELDS, Pairs, RowShape
from symrect.readers.tables.numbers import Piece, numbers_at
from symrect.runtime import limits
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

_DOLLAR, _NINE = b"$9"
_DONE, _OPEN_QUOTE, _UNUSUAL = range(3)
_LONGEST_ROW = 2**22  # bytes; beyond that, a quote is taken to be never closed
_SPARE = bytes(16)  # These follow a block, so that a label can be read eight bytes at a time.
_AHEAD = 12  # The hash table is prefetched this many labels ahead.


class Fields:
    """A block's rows: `spans` has the start and end of each id, and `values` where each value starts."""

    def __init__(self, block: bytes, shape: RowShape, row_width: int = 0) -> None:
        self.text, self.widths = np.frombuffer(block + _SPARE, np.uint8), np.zeros(MAX_COUNTED_FIELDS + 1, np.int64)
        spans, values = np.empty((len(block) // 2 + 2, 2), np.int64), np.empty(len(block) // 4 + 1, np.int64)
        layout = ord(shape.delimiter), *shape.columns, shape.value, row_width
        self.outcome, rows, self.used = _split(self.text, len(block), *layout, spans, values, self.widths)
        self.spans, self.values = spans[: 2 * rows], values[:rows]

    @property
    def complete(self) -> bool:
        return self.outcome == _DONE

    def joined(self, spans: np.ndarray) -> bytes:
        """Return the fields, each followed by a NUL, which no text holds."""
        letters = np.empty(int((spans[:, 1] - spans[:, 0]).sum()) + len(spans), np.uint8)
        _join(self.text, np.ascontiguousarray(spans), letters)
        return letters.tobytes()


def read_labelled(source: Source, shape: RowShape, row_width: int) -> Pairs | None:
    """Read all rows, or return None if the slow path must. `Layout.row_width` explains `row_width`."""
    table, count = np.zeros((2**12, 3), np.int64), 0
    salt = int(np.random.default_rng().integers(2**62))  # so that no file can be made to collide
    codes, names, values, widths, rest = [], [], list[Piece](), np.zeros(MAX_COUNTED_FIELDS + 1, np.int64), b""
    for block in source.text.blocks(shape.skip):
        block = rest + block
        fields = Fields(block, shape, row_width)
        rest = block[fields.used :]
        if fields.outcome == _UNUSUAL or len(rest) > _LONGEST_ROW:
            return None
        keys, found = np.empty((len(fields.spans), 3), np.int64), np.empty(len(fields.spans), np.int32)
        _keys(fields.text, fields.spans, salt, keys)
        while 2 * (count + len(keys)) > len(table):
            table, smaller = np.zeros((4 * len(table), 3), np.int64), table
            _rehash(smaller, salt, table)
        new_keys = np.empty(len(keys), np.int64)
        added = _number(keys, table, count, found, new_keys)
        count += added
        codes.append(found)
        names.append(fields.joined(fields.spans[new_keys[:added]]))
        widths += fields.widths
        expected = source.extrapolated(int(widths[1:].sum()))
        limits.check_size(count, expected, "The file has at least")
        limits.check_memory(count * limits.BYTES_PER_LABEL + expected * limits.BYTES_PER_VALUED_ENTRY * bool(values))
        if shape.value >= 0:
            values.append(numbers_at(fields.text, fields.values, ord(shape.delimiter))[0])
    if rest:
        return None
    ends, text = np.concatenate([np.empty(0, np.int32), *codes]), source.text.decoded(b"".join(names))
    labels = _split_labels(text, shape.delimiter)
    if labels is None:
        return None
    if not text.isascii() or '"' in text:  # two spellings may have become one
        position = {label: k for k, label in enumerate(dict.fromkeys(labels))}
        if len(position) < len(labels):
            ends, labels = np.array([position[label] for label in labels], np.int32)[ends], list(position)
    return Pairs(ends[::2], ends[1::2], values, labels=labels, widths=widths)


def filled_cells(source: Source, shape: RowShape, count: int) -> list[str]:
    """Return the first cells of the column `shape.value` that are not blank, however far down they lie."""
    for block in source.text.blocks(shape.skip):
        fields, stops = Fields(block, shape), [NEWLINE, ord(shape.delimiter)]
        starts = fields.values[fields.values >= 0]
        starts = starts[~np.isin(fields.text[starts], stops) & (fields.text[starts + 1] != QUOTE)][:count].tolist()
        rests = (block[start : block.index(b"\n", start)].decode(errors="replace") for start in starts)
        if cells := [cell for rest in rests for cell in sample_fields(rest, shape.delimiter)[:1]]:
            return cells
    return []


def _split_labels(text: str, delimiter: str) -> list[str] | None:
    """Split at NULs, undo doubled quotes, and trim Unicode spaces. Return None where the slow path would differ."""
    labels = text.replace('""', '"').split("\0")[:-1]
    if text.isascii():
        return labels
    if delimiter == " ":
        splits_elsewhere = any(letter == "\ufeff" or (letter.isspace() and letter not in " \t") for letter in set(text))
        return None if splits_elsewhere else labels
    labels = [label.strip(" \t\xa0\ufeff") for label in labels]
    return labels if all(labels) else None


@compiled_inline
def _field(text: np.ndarray, k: int, size: int, delimiter: int) -> tuple[int, int, int, int]:
    """Return the outcome, the start and end of the field at `k` without quotes and padding, and where it stops."""
    start = k
    if at(text, k) == QUOTE:
        if k and at(text, k - 1) == TAB and delimiter > SPACE:
            return _UNUSUAL, 0, 0, 0
        start = k = k + 1
        while k < size and (at(text, k) != QUOTE or at(text, k + 1) == QUOTE):
            if delimiter == SPACE and at(text, k) == NEWLINE:
                return _UNUSUAL, 0, 0, 0
            k += 1 + (at(text, k) == QUOTE)
        if k >= size:
            return _OPEN_QUOTE, 0, 0, 0
        end, k = k, k + 1
        k = k if delimiter == SPACE else past_blanks(text, k, delimiter)
        if at(text, k) != NEWLINE and at(text, k) != delimiter and past_blanks(text, k, delimiter) == k:
            return _UNUSUAL, 0, 0, 0
    else:
        while True:
            letter = at(text, k)
            if letter == delimiter:
                break
            if letter <= PERCENT:
                if letter == NEWLINE or (letter == TAB and delimiter == SPACE):
                    break
                if letter == QUOTE and at(text, k + 1) == QUOTE:
                    return _UNUSUAL, 0, 0, 0
                if letter >= HASH and letter != _DOLLAR and k > start and at(text, k - 1) <= SPACE:
                    # `Flat #5` is a label, but `b # note` and `2 #note` may end in a comment.
                    if at(text, k + 1) <= SPACE or at(text, start) <= _NINE:
                        return _UNUSUAL, 0, 0, 0
                elif letter < SPACE and letter != TAB:
                    return _UNUSUAL, 0, 0, 0
            k += 1
        end = k
    while delimiter != SPACE and end > start and (at(text, end - 1) == SPACE or at(text, end - 1) == TAB):
        end -= 1
    while delimiter != SPACE and end > start and (at(text, start) == SPACE or at(text, start) == TAB):
        start += 1
    return _DONE, start, end, k


@compiled
def _split(
    text: np.ndarray,
    size: int,
    delimiter: int,
    first: int,
    second: int,
    value_column: int,
    row_width: int,
    spans: np.ndarray,
    values: np.ndarray,
    widths: np.ndarray,
) -> tuple[int, int, int]:
    """Return the outcome, the number of rows, and the bytes that those take."""
    begin, rows, needed = 0, 0, max(first, second) + 1
    while begin < size:
        k = past_blanks(text, begin, SPACE)
        starts_like_comment = at(text, k) == HASH or at(text, k) == PERCENT
        may_be_label = row_width > 0 and at(text, k + 1) > SPACE and at(text, k + 1) != at(text, k)
        comment = starts_like_comment and not may_be_label
        field, filled, ids, value = 0, 0, 0, -1
        k = k if comment else begin
        while not comment:
            k = past_blanks(text, k, delimiter)
            letter = at(text, k)
            if delimiter == SPACE and letter == NEWLINE:
                break
            if field and (letter == HASH or letter == PERCENT or (letter == BRACE and delimiter == SPACE)):  # noqa: SIM109
                if field == value_column and may_be_error_cell(text, k):
                    return _UNUSUAL, rows, begin
                if delimiter == SPACE and field >= needed:
                    break
                may_be_comment = at(text, k - 1) <= SPACE and (field >= needed or at(text, k + 1) <= SPACE)
                if delimiter != SPACE and may_be_comment:
                    return _UNUSUAL, rows, begin
            value = k if field == value_column else value
            if starts_like_comment and letter == QUOTE:
                return _UNUSUAL, rows, begin
            outcome, start, end, k = _field(text, k, size, delimiter)
            if outcome != _DONE:
                return outcome, rows, begin
            if (field == first or field == second) and end > start:  # noqa: SIM109
                place = np.uint64(2 * rows + (field == second))
                spans[place, 0], spans[place, 1], ids = start, end, ids + 1
            field, filled = field + 1, filled + (end > start)
            if at(text, k) == NEWLINE:
                break
            k += 1
        if comment or (starts_like_comment and field != row_width):
            widths[0] += 1
        elif ids == 2:
            values[np.uint64(rows)], rows = value, rows + 1
            widths[np.uint64(min(field, MAX_COUNTED_FIELDS))] += 1
        elif filled:
            return _UNUSUAL, rows, begin
        while at(text, k) != NEWLINE:
            k += 1
        begin = k + 1
    return _DONE, rows, begin


@compiled_inline
def _word(text: np.ndarray, k: int, length: int) -> np.uint64:
    word = np.uint64(0)
    for place in range(8):
        word |= np.uint64(text[np.uint64(k) + np.uint64(place)]) << np.uint64(8 * place)
    return word if length >= 8 else word & ((np.uint64(1) << np.uint64(8 * max(length, 0))) - np.uint64(1))


@compiled_inline
def _slot(low: int, high: int, salt: int) -> int:
    return as_int64(mix(mix(low ^ salt) ^ np.uint64(high)) >> np.uint64(1))


@compiled
def _keys(text: np.ndarray, spans: np.ndarray, salt: int, keys: np.ndarray) -> None:
    """A label of up to 16 bytes is its own key. A longer one has a salted hash of 120 bits, with a NUL before it."""
    for k in range(len(spans)):
        start, length = spans[k, 0], spans[k, 1] - spans[k, 0]
        low, high = _word(text, start, length), _word(text, start + 8, length - 8)
        if length > 16:
            low, high = np.uint64(salt), mix(salt)
            for offset in range(0, length, 8):
                word = _word(text, start + offset, length - offset)
                low, high = mix(low ^ word), mix(high + word)
            low <<= np.uint64(8)
        keys[k, 0], keys[k, 1], keys[k, 2] = as_int64(low), as_int64(high), _slot(as_int64(low), as_int64(high), salt)


@compiled
def _number(keys: np.ndarray, table: np.ndarray, count: int, codes: np.ndarray, new_keys: np.ndarray) -> int:
    """List the new labels in `new_keys`, and count them. The table holds each key with its number plus one."""
    mask, added = len(table) - 1, 0
    for k in range(len(keys)):
        prefetch(table, 3 * (keys[min(k + _AHEAD, len(keys) - 1), 2] & mask) + 1)
        low, high, slot = keys[k, 0], keys[k, 1], keys[k, 2] & mask
        while table[slot, 2] and (table[slot, 0] != low or table[slot, 1] != high):
            slot = (slot + 1) & mask
        if not table[slot, 2]:
            new_keys[added], added = k, added + 1
            table[slot, 0], table[slot, 1], table[slot, 2] = low, high, count + added
        codes[k] = table[slot, 2] - 1
    return added


@compiled
def _rehash(old: np.ndarray, salt: int, table: np.ndarray) -> None:
    for k in range(len(old)):
        if old[k, 2]:
            slot = _slot(old[k, 0], old[k, 1], salt) & (len(table) - 1)
            while table[slot, 2]:
                slot = (slot + 1) & (len(table) - 1)
            table[slot, 0], table[slot, 1], table[slot, 2] = old[k, 0], old[k, 1], old[k, 2]


@compiled
def _join(text: np.ndarray, spans: np.ndarray, letters: np.ndarray) -> None:
    size = 0
    for k in range(len(spans)):
        for place in range(spans[k, 0], spans[k, 1]):
            letters[np.uint64(size)], size = text[np.uint64(place)], size + 1
        letters[size], size = 0, size + 1
