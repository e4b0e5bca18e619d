"""The cmocka programs of tests/unit, each on one rank and on three."""
import pytest

from program import BUILD, ROOT, launch


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name", sorted(source.stem for source in (ROOT / "tests/unit").glob("test_*.c")))
def test_unit(name, ranks, tmp_path):
    done = launch([BUILD / "unit" / name, "-malloc_debug"], ranks, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
