"""Background pictures: reading them, and making them sit well under the network in either theme."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QByteArray, Qt
from PySide6.QtGui import QImage, QImageReader, QImageWriter

from planner_app.errors import InputError
from planner_app.project.memo import remembered

_SOFTENED = np.linspace(36, 235, 256).astype(np.uint8)  # white paper becomes dark grey, not black


def decode(data: bytes) -> QImage:
    """The picture the right way up; null if the data is none."""
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    return reader.read()


def read_image(path: Path) -> tuple[bytes, tuple[int, int]]:
    """A picture as a project keeps it, upright and as PNG or JPEG, with its width and height."""
    data = path.read_bytes()
    image = decode(data)
    if image.isNull():
        raise InputError(f"{path}: is not a picture, is damaged, or is too large. Save it as PNG or JPEG.")
    if not data.startswith(b"\x89PNG"):
        # Written anew, because other programs would not turn a photograph as its camera asks.
        buffer = QBuffer()
        writer = QImageWriter(buffer, b"jpeg" if data.startswith(b"\xff\xd8") else b"png")
        writer.setQuality(92 if writer.format() == b"jpeg" else -1)
        writer.write(image)
        data = bytes(buffer.data().data())
    return data, (image.width(), image.height())


def themed(image: QImage, is_dark: bool) -> QImage:
    """In the dark theme a picture on white paper is turned dark, keeping its hues. A photograph is left."""
    image = image.convertToFormat(QImage.Format.Format_ARGB32)
    if is_dark and not image.isNull():
        pixels = np.frombuffer(image.bits(), np.uint8).reshape(-1, 4)
        sample = pixels[::37]
        if np.where(sample[:, 3] > 0, sample[:, :3].mean(axis=1), 255).mean() > 170:
            blue, green, red = pixels[:, :3].T
            # Wrapping around in bytes is harmless, since each sum lands between 0 and 255.
            shift = 255 - np.maximum(np.maximum(blue, green), red) - np.minimum(np.minimum(blue, green), red)
            pixels[:, :3] = _SOFTENED[pixels[:, :3] + shift[:, None]]
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def at_width(data: bytes, is_dark: bool, pixels: float) -> QImage:
    """The smallest halving of the picture that is still so wide, which keeps thin lines whole."""
    halvings = _halvings(data, is_dark)
    while halvings[-1].width() > max(2 * pixels, 64):
        smooth = Qt.TransformationMode.SmoothTransformation
        halvings.append(halvings[-1].scaledToWidth(halvings[-1].width() // 2, smooth))
    return next((image for image in reversed(halvings) if image.width() >= pixels), halvings[0])


@remembered
def _halvings(data: bytes, is_dark: bool) -> list[QImage]:
    return [themed(decode(data), is_dark)]
