"""pydantic imports its parts on demand. Its old interface and its plugin for mypy stay out."""

from PyInstaller.utils.hooks import collect_submodules

hiddenimports = collect_submodules("pydantic", lambda name: name.partition(".")[2] not in ("v1", "mypy"))
