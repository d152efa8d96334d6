from geoerosion.numerics import cache


def test_the_key_changes_when_an_indirectly_imported_module_does(tmp_path, monkeypatch):
    package = tmp_path / "geoerosion"
    package.mkdir()
    (package / "loop.py").write_text("from geoerosion.step import step\n")
    (package / "step.py").write_text("from geoerosion import (\n    law,\n)\n")
    monkeypatch.setattr(cache, "_PACKAGES_FOLDER", tmp_path)

    def key(law, other):
        (package / "law.py").write_text(law)
        (package / "other.py").write_text(other)
        try:
            return cache.source_hash("geoerosion.loop")
        finally:
            cache.source_hash.cache_clear()
            cache._source.cache_clear()

    assert key("a = 1", "b = 1") == key("a = 1", "b = 2") != key("a = 2", "b = 2")


def test_there_is_no_cache_where_nothing_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("GEOEROSION_CACHE_DIR", str(tmp_path / "a file"))
    assert cache.cache_folder("kernels") is None
