"""Which code counts as a solver's own."""

from ucbench.sources import is_library, module_sources


def test_the_packages_of_another_environment_are_libraries_too(tmp_path):
    assert is_library(tmp_path / "shared/lib/site-packages/numpy/__init__.py")
    assert not is_library(tmp_path / "project/mine.py")


def test_a_package_is_all_its_code_and_nothing_else(tmp_path, monkeypatch):
    for name in ("__init__.py", "deep/fast.so", "notes.txt", ".hidden/a.py", "__pycache__/b.py"):
        (file := tmp_path / "some_package" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(name)
    monkeypatch.syspath_prepend(tmp_path)
    assert module_sources("some_package.deep") == {"__init__.py": b"__init__.py", "deep/fast.so": b"deep/fast.so"}
