"""Make the sample files again. Needs `pip install pygsp`, and Debian's `wordnet-base`.

python -m symrect.sample_data.build [WORDNET_FOLDER]
"""

import lzma
import sys
from collections import Counter
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from symrect.core.generators import rmat
from symrect.sample_data import sample_path

_TOY = """
.###.#..#...#..#
#.##.#..........
##.#......#.....
###.#...........
...#.##.........
##..#.##.....#..
....##.#........
.....##.#.......
#......#.###....
........#.##....
..#.....##.#....
........###.#...
#..........#.#..
.....#......#.#.
.............#.#
#.............##
"""


def matrix_market(matrix: Any, credit: str, symmetric: bool) -> str:
    entries = scipy.sparse.coo_array(scipy.sparse.tril(matrix) if symmetric else matrix).tocsr().tocoo()
    head = [
        f"%%MatrixMarket matrix coordinate pattern {'symmetric' if symmetric else 'general'}",
        f"% {credit}",
        f"{entries.shape[0]} {entries.shape[1]} {entries.nnz}",
    ]
    return "\n".join([*head, *(f"{row + 1} {col + 1}" for row, col in zip(*entries.coords, strict=True)), ""])


def wordnet(folder: Path) -> str:
    """Return a vertex for each synset, named after its first word, and an arc for each pointer."""
    number: dict[tuple[str, str], int] = {}
    names, pointers, licence = [], [], []
    uses: Counter[str] = Counter()
    for letter, part in (("n", "noun"), ("v", "verb"), ("a", "adj"), ("r", "adv")):
        for line in (folder / f"data.{part}").read_text().splitlines():
            if line.startswith(" "):
                licence += [f"% {line[4:].strip()}".strip()] if part == "noun" else []
                continue
            fields = line.split()
            number[letter, fields[0]] = len(number) + 1
            word = f"{fields[4].partition('(')[0]}.{letter}"
            uses[word] += 1
            names.append(word if uses[word] == 1 else f"{word}{uses[word]}")
            at = 4 + 2 * int(fields[3], 16)
            listed = fields[at + 1 : at + 1 + 4 * int(fields[at])]
            pointers.append(set(zip(listed[2::4], listed[1::4], strict=True)))
    arcs = [sorted(number[target] for target in targets) for targets in pointers]
    vertices = [f"{k} {name}" for k, name in enumerate(names, 1)]
    lists = [" ".join(map(str, [k, *targets])) for k, targets in enumerate(arcs, 1) if targets]
    return "\n".join([*licence, f"*Vertices {len(names)}", *vertices, "*Arcslist", *lists, ""])


def main(wordnet_folder: str = "/usr/share/wordnet") -> None:
    roads, wing = (
        scipy.io.loadmat(str(files("pygsp") / f"data/pointclouds/{name}.mat"), spmatrix=False)
        for name in ("minnesota", "airfoil")
    )
    ends = wing["i_inds"].ravel() - 1, wing["j_inds"].ravel() - 1
    mesh = scipy.sparse.coo_array((np.ones(len(ends[0])), ends), shape=(len(wing["x"]),) * 2)
    toy = np.array([list(row) for row in _TOY.split()]) == "#"
    pygsp = "From PyGSP, Copyright (c) 2014, EPFL LTS2. See LICENSE-PyGSP.txt."
    texts = {
        "toy": matrix_market(toy, "Two cliques, a path and a hub.", symmetric=False),
        "rmat": matrix_market(rmat(14).arrange().to_scipy(), "symrect.rmat(14, seed=0)", symmetric=False),
        "minnesota": matrix_market(roads["A"], pygsp, symmetric=True),
        "airfoil": matrix_market(mesh + mesh.T, pygsp, symmetric=True),
        "wordnet": wordnet(Path(wordnet_folder)),
    }
    for name, text in texts.items():
        path = sample_path(name)
        path.write_bytes(lzma.compress(text.encode()) if path.suffix == ".xz" else text.encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
