"""Writes a few valid inputs for each fuzz target into FOLDER/TARGET, without the prefix that the target adds."""
import bz2
import gzip
import io
import lzma
import sys
import zipfile
from pathlib import Path

import numpy as np

TABLES = [
    'node,a,b\n"x, y",1.5,NA\nz,-2e3,4\n', "Title\n\n;0;1\n0;1,5;2\n1;3;4,25\n", '"a" "b"\n"1" 1D0 2\n"2" 3 .5\n',
    "# note\n1\t2\t\r\n3\t4\t\r\n", "sep=|\nDate|a|note\n2016-01-05|TRUE|u\n2016-01-06|0|v\nTotal|1|w\n",
    "0,1,2\n1,0.5,0.25\n2,0.12345678901234567,1e-30\n3,1.0-100,2\n",
    "!a\n!b\t1\n3\t2\nName\tDescription\t1991\t1992\nx\tna\t1 p\t:\ny\tna\t2\t3\nz\tna\t2\t3\n!end\n",
    "P,A,A,B\nT,u,v,u\nDate,,,\n2020-01-01,1,2,3\n2020-01-02,4,5,6\n\nSource: me,,,\nP,A,A,B\n1,2,3,4\n",
    "a,b,c\n" + "".join(f"{i % 4},202{i // 4}-01,{i}.5\n" for i in range(16)),
    "p,c,Lat,Long,x_id\n,e\u0301,1,2,3\nw,\u00e9,3,4,5\n", "2 2 2\n1 1 5\n2 2 6\n"]
EDGES = ["0 1\n1 2\n2 0\n", ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n", "% c\n1 2 {'weight': 4}\n2 3 {}\n",
         "#a #b\nc d\nd e\n", "1.0e+00\t2.0e+00\t1,5\n2.0\t3.0\t2\n", ",a,b\na,0,1\nb,1,0\n", "0 1 1\n1 0 1\n1 1 0\n",
         "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "4 4\n1 5\n2 5\n3 5\n4 5\n\nThe end of it\n"]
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


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return stream.getvalue()


def parts(*pieces):
    """The members of an archive that the target zips."""
    return b"\n@@\n".join(piece.encode() if isinstance(piece, str) else b"\x93NUMPY" + npy(np.array(piece), (1, 0))
                          for piece in pieces)


WORKBOOK = parts(
    '<w><workbookPr date1904="1"/><sheet name="data" id="a"/><sheet name="b" state="hidden" id="b"/></w>',
    '<r><Relationship Id="a" Target="a.xml"/><Relationship Id="b" Target="/xl/b.xml"/></r>',
    '<s><row r="2"><c r="B2" t="s"><v>0</v></c><c t="inlineStr"><t>x"</t></c></row><row><c s="1"><v>4.5</v></c>'
    '<c t="b"><v>1</v></c><c><f/><v>2</v></c></row><row><c><v>7</v></c><c t="e"><v>e</v></c><c><v>3</v></c></row></s>',
    "<s><si><t>a</t><rPh><t>b</t></rPh></si></s>",
    '<s><numFmt numFmtId="164" formatCode="[Red]&quot;a&quot;yy"/><cellXfs><xf numFmtId="14"/><xf numFmtId="164"/>'
    "</cellXfs></s>", "<s><row><c><v>1</v></c></row></s>")
GRAPHML = (b'><key id="w" for="edge" attr.name="weight"><default>2</default></key><key id="k" attr.name="a" '
           b'attr.type="boolean"/><key id="l" for="node" attr.name="label"/><graph edgedefault="undirected">'
           b'<node id="n0"><data key="k">true</data><data key="l">x</data><graph><node id="b"/></graph></node>'
           b'<edge source="n0" target="c"><data key="w">1.5</data></edge></graph><graph/></graphml>')

SEEDS = {
    "graphml": [GRAPHML],
    "workbook": [WORKBOOK],
    "npz": [parts([[1.0, 2], [3, 4]], [1, 2]), parts([1.0, 2], [2, 2], b"csr", [1, 0], [0, 1, 2]),
            parts([1.0], [2, 2], b"coo", [0], [0], [1], [0])],
    "archive": [zipped({"data": TABLES[0], "README": "x"}), zipped({"a/b.csv.gz": gzip.compress(b"1 2\n")}),
                lzma.compress(b"1,2\n3,4\n", preset=0), bz2.compress(b"1,2\n3,4\n"),
                b"\x28\xb5\x2f\xfd\x20\x04\x21\x00\x001 2\n"],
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
            for layout, options in (0, 0), (0, 5), (0, 18), (0xD0, 0), (0x84, 0):
                (folder / f"seed-{number}-{layout}-{options}").write_bytes(seed + bytes([layout, options]))
