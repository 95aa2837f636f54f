"""What is drawn under the network.

The address of online tiles is a setting of the user's, not part of a project, so that opening
someone else's file never contacts a server.
"""

import msgspec

Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""


class Background(msgspec.Struct, frozen=True):
    image: bytes = b""  # a floor plan or site image, as its PNG or JPEG file
    image_bounds: Box | None = None  # in the nodes' coordinates
    mbtiles: str = ""  # the path of a local tile file
