import subprocess
import sys

from seabedava_gui.workbench import PANEL_TITLES


def test_the_self_test_covers_every_panel(tmp_path):
    command = [sys.executable, "-m", "seabedava_gui", "--self-test", "--screenshots", tmp_path / "pictures"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr
    assert {"start", "importer", *PANEL_TITLES} <= {path.stem for path in (tmp_path / "pictures").iterdir()}
