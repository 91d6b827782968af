"""In place of PyInstaller's hook, which takes every plugin and with them GTK, QML and OpenGL."""

from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

PLUGINS = {
    *("qxcb", "qwindows", "qcocoa", "qoffscreen"),
    *("qsvg", "qsvgicon", "qjpeg"),
    *("qxdgdesktopportal", "composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),
}

hiddenimports, binaries, datas = add_qt6_dependencies(__file__)
binaries = [(source, folder) for source, folder in binaries if Path(source).stem.removeprefix("lib") in PLUGINS]
