"""Label files, and how they are joined to snapshots and to each other."""
import numpy as np
import pytest

NAMELESS = np.random.default_rng(1).normal(size=(4, 3))
NAMED = "node,x,y\nd,1.5,2.5\nc,0.5,1.5\nb,3.5,0.5\na,1.5,1.5\n"


@pytest.mark.parametrize("truth", [
    "0\n1\n1\n0\n", "2\n10\n10\n2\n", "0.0\n1.0e+00\n1\n0\n", "left\nright\nright\nleft", "group\n0\n1\n1\n0\n",
    "side\nleft\nright\nright\nleft\n", "Mr. Hi\nOfficer\nOfficer\nMr. Hi\n", "Team A\nTeam B\nTeam B\nTeam A\n",
    "0 1 1 0\n", "*Vertices 4\n1\n2\n2\n1\n", np.array([3, 5, 5, 3]),
    "3 a\n2 b\n0 a\n1 b\n", "4\ta\n3\tb\n1\ta\n2\tb\n", "node,group,confidence\n1,1,\n0,0,0.5\n2,1,1\n3,0,1\n",
    "w,a\nx,b\ny,b\nz,a\n", "90,a\n20,b\n70,b\n10,a\n", "who,what\nw,a\nx,b\ny,b\nz,a\n", ",0\n0,0\n1,1\n2,1\n3,0\n",
    '"","x"\n"1",1\n"2",2\n"3",2\n"4",1\n', '"x"\n"1" 1\n"2" 2\n"3" 2\n"4" 1\n', "group,node\nb,1\na,0\nb,2\na,3\n",
], ids=repr)
def test_labels_of_nameless_nodes(files, truth):
    block = files.on(3).read(snapshots=NAMELESS, truth=truth)
    assert (block.groups, block.names) == ([0, 1, 1, 0], ["0", "1", "2", "3"])


@pytest.mark.parametrize("truth, groups, words", [
    ("a,1\nb,2\nc,2\nd,2\n", [1, 1, 1, 0], ""),
    ("firm,branch\na,Real Estate\nb,Oil\nc,Oil\nd,Oil\n", [0, 0, 0, 1], ""),
    (",node,group\n0,a,1\n1,b,2\n2,c,2\n3,d,2\n", [1, 1, 1, 0], ""),
    ("1\n2\n2\n2\n", [0, 1, 1, 1], ""),
    ("id,label,module\na,Ann,1\nb,Bob,2\nc,Cy,2\nd,Di,2\n", [1, 1, 1, 0], ""),
    ("id,party,class\na,1,1\nb,2,1\nc,2,2\nd,2,2\n", [1, 1, 1, 0], '"party", "class", and the first was taken'),
    ("a,1\nb,NA\nc,-1\nd,2\n", [1, -1, -1, 0], "no group for 2 nodes"),
    ("a,Oil\nb,Oil\nc,oil.\nd,Oil\n", [0, 1, 0, 0], '"Oil" and "oil." are two groups'),
    ("a,Oil\nb,Oil\nc,Ｏｉｌ\nd,Oil\n", [0, 1, 0, 0], "are two groups"),
    ("a,1\ne,1\nd,2\n", [1, -1, -1, 0], 'lacks, such as "e"'),
])
def test_labels_of_named_nodes(files, truth, groups, words):
    block = files.read(snapshots=NAMED, truth=truth)
    assert block.groups == groups
    assert words in block.warnings and bool(words) == bool(block.warnings)


@pytest.mark.parametrize("snapshots, truth, words", [
    (NAMELESS, "0\n1\n1\n", "use -nodes_in columns"),
    (np.zeros((20, 5)), "0\n1\n1\n0\n", "fit the 5 columns"),
    (NAMED, "x,1\ny,2\n", "use -nodes_in columns"),
    (NAMELESS, "0\n1\n1\n0\n0\n", "has 5 labels, but"),
    (NAMED, "a,1\nb,1\na,2\n", 'line 3, column 1: the node "a" has a label already'),
    (NAMED, "p,1\nq,1\nr,2\n", "no node in common"),
    (NAMED, "a,1,2\nb,1,2\n", "not clear which holds the groups"),
    (NAMED, "NA\nNA\nNA\nNA\n", "no node a group"),
    (NAMED, NAMELESS, "not a vector"),
], ids=lambda value: value if isinstance(value, str) else "npy")
def test_labels_that_do_not_fit_are_refused(files, snapshots, truth, words):
    assert words in files.on(3).refusal(snapshots=snapshots, truth=truth)


@pytest.mark.parametrize("labels, truth", [
    ("node,group\n0,0\n1,-1\n2,1\n", "2,b\n1,a\n0,a\n"),
    ("node,group\n0,0\n1,-1\n2,1\n", "3,b\n2,a\n1,a\n"),
    ("node,group\n0,0\n1,-1\n2,1\n", "z,a\ny,a\nx,b\n"),
    ("node,group\n0,0\n1,-1\n2,1\n", "1,a\n2,a\n5,b\n"),
    ("node,group\n0,0\n1,-1\n2,1\n", "a\na\nb\n"),
    ("node,group\n'=x,0\n''=y,-1\nz,1\n", "z,b\n=x,a\n''=y,a\n"),
    ("0\n-1\n1\n", "z,a\ny,a\nx,b\n"),
])
def test_two_label_files_are_joined(files, labels, truth):
    pair = files.on(7).read(labels=labels, truth=truth)
    assert (pair.column("group", "labels.csv"), pair.groups) == (["0", "-1", "1"], [0, 0, 1])


def test_names_that_cannot_be_used_are_mentioned(files):
    assert "joined in file order" in files.read(snapshots=NAMELESS, truth="w,a\nx,b\ny,b\nz,a\n").warnings


def test_options_set_the_layout_of_labels(files):
    layout = {"skip": 1, "header": 0, "rows": 4, "separator": ":", "names": "3"}
    truth = "1:2:3\nu:1:a\nu:2:b\nv:2:c\nv:2:d\nthe end\n"
    assert files.read(snapshots=NAMED, truth=truth, attribute="2", truth_layout=layout).groups == [1, 1, 1, 0]
