"""The cache of machine code saves time, and no fault in it may stop a run."""

import errno

import numba
import pytest

from seabedava.compiled import compiled


def doubled(value):
    return 2 * value


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def comes_from_the_cache():
    kernel = compiled(doubled)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_code_is_kept_and_a_damaged_file_is_made_again(cache, pattern):
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]
    (file,) = cache.rglob(pattern)
    file.write_bytes(file.read_bytes()[:40])
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]


def test_a_full_disk_only_costs_time(cache, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]
