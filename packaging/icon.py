"""The icon in the forms that desktops want, drawn from the one SVG."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

from seabedava.resource_files import resource_path

_SIZES_PX = 16, 24, 32, 48, 64, 256


def png(size_px: int) -> bytes:
    image = QImage(size_px, size_px, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(resource_path("icons/seabedava.svg"))).render(painter)
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def write_ico(path: Path) -> Path:
    """Windows' format, with a picture for each size. Qt's own writer holds only one."""
    pictures = [png(size_px) for size_px in _SIZES_PX]
    index, start = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size_px, picture in zip(_SIZES_PX, pictures, strict=True):
        index += struct.pack("<4B2H2I", size_px % 256, size_px % 256, 0, 0, 1, 32, len(picture), start)
        start += len(picture)
    path.write_bytes(index + b"".join(pictures))
    return path
