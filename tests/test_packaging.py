"""The parts of the build that can be tried without building. `python run.py check` tries the build itself."""

import io
import os
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
import segyio

import contents
import frozen_process
import notices
from laptop import Laptop


def test_users_get_what_the_libraries_need_and_no_tools():
    needed = contents.needed_distributions()
    assert {"shiboken6", "pydantic-core", "mdurl", "llvmlite"} <= needed
    assert needed.isdisjoint({"pytest", "matplotlib", "pyinstaller", "mypy", "dask", "distributed"})


def test_every_module_with_a_kernel_goes_in_as_source():
    with_kernels = [name for name, file in contents.own_modules().items() if b"\n@compiled" in file.read_bytes()]
    assert "seabedava.processing.kirchhoff" in with_kernels
    assert set(with_kernels) <= set(contents.kernel_modules())


def test_each_program_keeps_its_compiled_code_in_the_users_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", (laptop := Laptop(tmp_path)).environment())
    monkeypatch.setattr(sys, "executable", str(contents.program(tmp_path / "build", "seabedava-gui")))
    frozen_process.place_compiled_code()
    assert Path(os.environ["NUMBA_CACHE_DIR"]) == laptop.cache_folder / "seabedava-gui"


def test_an_import_inside_a_function_keeps_its_part_in_the_build():
    source = "from scipy import fft, signal as s\ndef f():\n    from scipy.optimize import root\nimport PySide6.QtSvg"
    assert contents.parts_named_in(source) == {"scipy.fft", "scipy.signal", "scipy.optimize", "PySide6.QtSvg"}


def test_notices_follow_the_files_and_hold_the_licences(tmp_path):
    files = [Path(module.__file__) for module in (np, segyio, os, contents)]
    notices.write(notices.for_files(files), tmp_path / "out")
    texts = {file.stem: file.read_text(encoding="utf-8") for file in (tmp_path / "out").iterdir()}
    assert {"numpy", "segyio", "Python", "pyinstaller", "INDEX"} <= set(texts)
    assert "scipy" not in texts
    assert "NumPy Developers" in texts["numpy"]
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in texts["segyio"]
    assert np.__version__ in texts["INDEX"]


def test_a_file_with_no_notice_stops_the_build(tmp_path, monkeypatch):
    carried = tmp_path / "numpy.libs" / "libnew-1234.so"
    monkeypatch.setitem(notices._owners(), notices._key(carried), "numpy")
    monkeypatch.setattr(notices, "_LEFT_OUT", {})
    notices._distribution.cache_clear()
    with pytest.raises(notices.MissingNoticeError) as caught:
        notices.for_files([tmp_path / "libstray.so", carried, Path(segyio.__file__)])
    for name in ("libstray.so belongs to no", "libnew-1234.so is a library", "segyio is installed without"):
        assert name in str(caught.value)


def test_printing_works_with_no_streams_or_narrow_ones(monkeypatch):
    narrow = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    with monkeypatch.context() as patch:
        for name, stream in {"stdin": None, "stdout": narrow, "stderr": None}.items():
            patch.setattr(sys, name, stream)
        frozen_process.give_streams()
        with sys.stdin, sys.stderr:
            sys.stderr.write("ρ")
            print("ρ = 1", end="", flush=True)
    assert narrow.buffer.getvalue() == b"? = 1"


def test_other_programs_get_the_users_library_path(monkeypatch):
    monkeypatch.setattr(os, "environ", {"LD_LIBRARY_PATH": "ours:theirs", "LD_LIBRARY_PATH_ORIG": "theirs"})
    frozen_process.spare_other_programs()
    assert os.environ["LD_LIBRARY_PATH"] == "theirs"


@pytest.mark.skipif(os.name == "nt", reason="Windows has neither")
def test_the_archive_keeps_executable_bits_and_links(tmp_path):
    pytest.importorskip("PySide6.QtSvg", exc_type=ImportError)
    from build_standalone import write_archive

    (tmp_path / "App").mkdir()
    (tmp_path / "App" / "program").touch(mode=0o700)
    (tmp_path / "App" / "link").symlink_to("program")
    write_archive(tmp_path / "App", tmp_path / "App.tar.gz")
    with tarfile.open(tmp_path / "App.tar.gz") as tar:
        assert (tar.getmember("App/program").mode, tar.getmember("App/link").linkname) == (0o700, "program")


def test_the_windows_icon_has_a_picture_for_each_size(tmp_path):
    gui = pytest.importorskip("PySide6.QtGui", exc_type=ImportError)
    from icon import write_ico

    reader = gui.QImageReader(str(write_ico(tmp_path / "icon.ico")))
    pictures = [reader.read() for number in range(reader.imageCount()) if reader.jumpToImage(number)]
    assert [picture.width() for picture in pictures] == [16, 24, 32, 48, 64, 256]
    assert (pictures[-1].pixelColor(0, 0).alpha(), pictures[-1].pixelColor(128, 128).alpha()) == (0, 255)


def test_the_check_hides_our_environment_and_notices_a_failure(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "source")
    laptop, python = Laptop(tmp_path), Path(sys.executable)
    laptop.furnish()
    code = "import os, shutil; print(os.environ.get('PYTHONPATH'), shutil.which('python'))"
    assert laptop.run(python, "-c", code).split() == ["None", "None"]
    with pytest.raises(SystemExit, match=r"(?s)not 1.*ZeroDivisionError"):
        laptop.run(python, "-c", "1 / 0")
