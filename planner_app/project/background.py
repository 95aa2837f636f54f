"""What is drawn under the network."""

import msgspec


class Background(msgspec.Struct, frozen=True):
    image: bytes = b""  # a floor plan or site image, as its PNG or JPEG file
    image_bounds: tuple[float, float, float, float] | None = None  # left, bottom, right, top
