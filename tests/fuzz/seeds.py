"""Writes a few valid inputs for each fuzz target into FOLDER/TARGET, without the prefix that the target adds."""
import gzip
import io
import sys
from pathlib import Path

import numpy as np

TABLES = [
    'node,a,b\n"x, y",1.5,NA\nz,-2e3,4\n', "Title\n\n;0;1\n0;1,5;2\n1;3;4,25\n", '"a" "b"\n"1" 1D0 2\n"2" 3 .5\n',
    "# note\n1\t2\t\r\n3\t4\t\r\n", "sep=|\nDate|a|note\n2016-01-05|TRUE|u\n2016-01-06|0|v\nTotal|1|w\n",
    "0,1,2\n1,0.5,0.25\n2,0.12345678901234567,1e-30\n3,1.0-100,2\n"]
EDGES = ["0 1\n1 2\n2 0\n", ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n", "% c\n1 2 {'weight': 4}\n2 3 {}\n",
         "#a #b\nc d\nd e\n", "1.0e+00\t2.0e+00\t1,5\n2.0\t3.0\t2\n"]
LABELS = ["0\n1\n1\n", "node,group,confidence\n0,1,\n1,-1,0.5\n2,0,1\n", "Mr. Hi\nMr. Hi\nOfficer\n", "0 1 1 0\n",
          '"","a"\n"1","x"\n"2","y"\n', "who\twhat\n2\tb\n1\tb\n3\tNA\n"]


def encoded(texts):
    return [*(text.encode() for text in texts), texts[0].encode("utf-16"), gzip.compress(texts[0].encode()),
            b"\xe9" + texts[0].encode()]


def npy(array, version):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, array, version)
    return stream.getvalue()[len(b"\x93NUMPY"):]


def petsc(width, integers, values):
    return (np.array([1211216, *integers], f">i{width}").tobytes() + np.array(values, ">f8").tobytes())[1:]


SEEDS = {
    "table": encoded(TABLES),
    "edges": encoded(EDGES),
    "labels": encoded(LABELS),
    "metis": encoded(["3 2\n2\n1 3\n2\n", "% c\n3 1 111 2\n1 1 1 2 5\n1 1 1 1 5\n1 1 1\n"]),
    "market": [b"matrix coordinate pattern symmetric\n% c\n3 3 2\n2 1\n3 3\n",
               b"matrix array real general\n2 2\n1\n2\n3\n4\n", b"matrix array integer skew-symmetric\n2 2\n1\n",
               b"matrix coordinate real general\n2 3 1\n1 3 1.5\n"],
    "npy": [npy(np.eye(2, dtype=kind, order=order), (version, 0))
            for kind, order, version in [("<f8", "C", 1), (">f2", "F", 2), ("?", "C", 3), (">i4", "F", 1)]],
    "petsc": [petsc(width, *parts) for width in (4, 8)
              for parts in [([2, 2, -1], [1, 2, 3, 4]), ([2, 2, 3, 2, 1, 0, 1, 0], [1, 2, 3])]],
}

if __name__ == "__main__":
    for target, seeds in SEEDS.items():
        folder = Path(sys.argv[1]) / target
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            for options in (0, 5, 18):
                (folder / f"seed-{number}-{options}").write_bytes(seed + bytes([options]))
