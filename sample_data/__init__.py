"""The bundled graphs. `README.md` credits them, and `build.py` makes them."""

from dataclasses import dataclass
from pathlib import Path

from symrect.errors import check_choice


@dataclass(frozen=True)
class Sample:
    file: str
    help: str


SAMPLES = {
    "wordnet": Sample("wordnet.net.xz", "Word senses and their relations, from Princeton's WordNet 3.0."),
    "rmat": Sample("rmat.mtx.xz", "An R-MAT graph of scale 14: a few hubs hold most entries."),
    "minnesota": Sample("minnesota.mtx.xz", "Minnesota's roads: very sparse, and close to the diagonal."),
    "airfoil": Sample("airfoil.mtx.xz", "A finite-element mesh around a wing: a narrow band."),
    "ratings": Sample("ratings.mtx.xz", "Generated ratings of items by users: rectangular, with hidden communities."),
    "toy": Sample("toy.mtx", "A 16 × 16 matrix, small enough to check by eye."),
}


def sample_path(name: str) -> Path:
    return Path(__file__).with_name(SAMPLES[check_choice(name, SAMPLES, "sample")].file)
