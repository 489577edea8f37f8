"""Rebuild the photograph and the word counts in sketchkit/data/bundled.

pip install scikit-image
apt install r-cran-janeaustenr
python scripts/build_media.py

scikit-image's notes on `data.astronaut` say that NASA's photograph is released into the public
domain. janeaustenr's help page dates the novel to 1813, and names Project Gutenberg as its source.
"""

import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
from skimage import color, data

FOLDER = Path(__file__).parents[1] / "sketchkit" / "data" / "bundled"


def save(name: str, **arrays: np.ndarray) -> None:
    target = FOLDER / f"{name}.npz"
    np.savez_compressed(target, **arrays)
    print(f"{name}: {target.stat().st_size:,} bytes")


def main() -> None:
    save("photograph", grey=np.round(255 * color.rgb2gray(data.astronaut())).astype(np.uint8))
    command = ["Rscript", "-e", "writeLines(janeaustenr::prideprejudice, useBytes = TRUE)"]
    text = subprocess.check_output(command, encoding="utf-8")
    counts = Counter(re.findall(r"[a-z]+(?:'[a-z]+)?", text.lower()))
    words = sorted(counts, key=lambda word: (-counts[word], word))
    save("word-counts", words=np.array(words), counts=np.array([counts[w] for w in words], "i4"))


if __name__ == "__main__":
    main()
