# Run by build_standalone.py. One analysis serves both programs, so they share one folder of libraries.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
import contents
import icon
import notices

HERE, WORK = Path(SPECPATH), Path(workpath)
SCRIPTS = {"seabedava": "start_cli", "seabedava-gui": "start_gui"}

analysis = Analysis(
    [str(HERE / f"{script}.py") for script in SCRIPTS.values()],
    pathex=[str(package.parent) for package in contents.PACKAGES],
    hiddenimports=list(contents.own_modules()),
    datas=contents.data_files(),
    hookspath=[str(HERE / "hooks")],
    excludes=contents.excluded_modules(),
    # The LGPL asks that a user can replace segyio.
    module_collection_mode=dict.fromkeys(["segyio", *contents.kernel_modules()], "py"),
)
files = [*analysis.binaries, *contents.system_libraries(), *analysis.datas]
files = [entry for entry in files if contents.is_used(entry[0])]

sources = [source for _, source, kind in (*files, *analysis.pure, *analysis.scripts) if kind != "SYMLINK"]
# A namespace package has no file, and base_library.zip is a part of Python that PyInstaller has packed.
sources = [Path(source) for source in sources if source not in (None, "-") and WORK not in Path(source).parents]
notices.write(notices.for_files(sources), WORK / "licences")

modules = PYZ(analysis.pure)
programs = [
    EXE(
        modules,
        [entry for entry in analysis.scripts if entry[0] == script or entry[0] not in SCRIPTS.values()],
        name=name,
        console=name == "seabedava",
        icon=str(icon.write_ico(WORK / "seabedava.ico")) if sys.platform == "win32" else None,
        exclude_binaries=True,
        upx=False,
    )
    for name, script in SCRIPTS.items()
]
COLLECT(*programs, files, name=contents.BUILD.name, upx=False)
