"""The scaling studies, under plain mpirun."""
import pytest

from job_scripts import AWKWARD_NAME, JOBS, SITE, SMALL, check_study
from program import launch


def study(folder, *arguments):
    return launch([JOBS / "scaling.py", "--repeats", 1, *arguments], env=SITE, cwd=folder)


def test_a_strong_study_keeps_the_graph_and_takes_the_folder_s_name_as_text(tmp_path):
    done = study(tmp_path, "strong", AWKWARD_NAME, "--nodes", 600, "--ranks", "2,1", "--", *SMALL)
    assert done.returncode == 0, done.stderr
    check_study(tmp_path / AWKWARD_NAME, done.stdout, "strong", {1: 600, 2: 600}, {1: 1, 2: 1})
    assert [path.name for path in tmp_path.iterdir()] == [AWKWARD_NAME]


def test_a_weak_study_grows_the_graph_and_the_sample_groups(tmp_path):
    done = study(tmp_path, "weak", "out", "--nodes", 200, "--ranks", "2,4", "--ranks-per-group", 2, "--", *SMALL)
    assert done.returncode == 0, done.stderr
    check_study(tmp_path / "out", done.stdout, "weak", {2: 400, 4: 800}, {2: 1, 4: 2})


@pytest.mark.parametrize("arguments, complaint", [
    (["--ranks", "0,1"], "--ranks"),
    (["--", "-nodes", "100"], "give --nodes"),
    (["--", *SMALL, "-sead", "2"], "-seed"),
])
def test_a_bad_study_is_refused_and_writes_no_table(tmp_path, arguments, complaint):
    done = study(tmp_path, "strong", "out", *arguments)
    assert done.returncode == 2 and complaint in done.stderr
    assert not (tmp_path / "out" / "scaling.csv").exists()
