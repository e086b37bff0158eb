"""A checkout compiles its kernel when the source changes, and says why if it cannot."""

import ctypes
from concurrent.futures import ThreadPoolExecutor

import pytest

from lifemath.kernel import building


@pytest.fixture
def source(tmp_path, monkeypatch):
    if not building.system_compiler():
        pytest.skip("there is no C compiler")
    monkeypatch.setattr(building, "FOLDER", tmp_path)
    monkeypatch.setattr(building, "SOURCE", tmp_path / "source")
    building.SOURCE.mkdir()
    return building.SOURCE / "answer.c"


def answering(number):
    return f'__attribute__((visibility("default"))) int answer(void) {{ return {number}; }}'


def test_a_change_of_the_source_replaces_the_library(source):
    for number in (1, 2):
        source.write_text(answering(number))
        assert ctypes.CDLL(str(building.built("plain"))).answer() == number
    assert len(list(building.FOLDER.glob("*.so"))) == 1


def test_an_installed_package_needs_neither_source_nor_compiler(source, monkeypatch):
    source.write_text(answering(3))
    library = building.built("plain")
    source.unlink()
    source.parent.rmdir()
    monkeypatch.setenv("CC", "false")
    assert building.built("plain") == library


def test_a_failure_shows_the_compilers_words(source):
    source.write_text("#error no good")
    with pytest.raises(RuntimeError, match=r"(?s)did not compile.*no good"):
        building.built("plain")


def test_threads_may_all_be_the_first_to_need_it(source):
    source.write_text(answering(4))
    with ThreadPoolExecutor(3) as pool:
        [library] = set(pool.map(building.built, ["plain"] * 3))
    assert ctypes.CDLL(str(library)).answer() == 4


def test_a_package_that_lost_its_library_says_so(source):
    source.parent.rmdir()
    with pytest.raises(RuntimeError, match="kernel is missing"):
        building.built("plain")
