"""Which part of the drawing is in view. On the screen y runs down, in device-independent pixels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planner_app.project.background import Box
from solver.model import Floats


class Camera(NamedTuple):
    x: float = 0  # the middle of the view, in the drawing
    y: float = 0
    scale: float = 0.5  # pixels to one drawing unit
    width: int = 1
    height: int = 1

    def to_screen(self, points: ArrayLike) -> Floats:
        shifted = np.asarray(points, dtype=np.float64) - (self.x, self.y)
        return shifted * (self.scale, -self.scale) + (self.width / 2, self.height / 2)

    def to_drawing(self, pixels: ArrayLike) -> Floats:
        shifted = np.asarray(pixels, dtype=np.float64) - (self.width / 2, self.height / 2)
        return shifted / (self.scale, -self.scale) + (self.x, self.y)

    def box(self, margin: float = 0) -> Box:
        """The part of the drawing in view, and `margin` pixels around it."""
        across, up = (self.width / 2 + margin) / self.scale, (self.height / 2 + margin) / self.scale
        return self.x - across, self.y - up, self.x + across, self.y + up

    def shows(self, box: Box, margin: float = 0) -> bool:
        left, bottom, right, top = self.box(margin)
        return left <= box[0] and bottom <= box[1] and right >= box[2] and top >= box[3]

    def panned(self, right: float, down: float) -> "Camera":
        return self._replace(x=self.x - right / self.scale, y=self.y + down / self.scale)

    def zoomed(self, factor: float, about: ArrayLike) -> "Camera":
        """The place under the pixel `about` stays where it is."""
        x, y = self.to_drawing(about).tolist()
        return self._replace(
            x=x + (self.x - x) / factor, y=y + (self.y - y) / factor, scale=self.scale * factor
        )

    def fitted(self, box: Box, margin: float) -> "Camera":
        """With the box in the middle and `margin` pixels around it. A mere point keeps the scale."""
        left, bottom, right, top = box
        rooms = (max(size - 2 * margin, size / 2) for size in (self.width, self.height))
        scales = [room / size for room, size in zip(rooms, (right - left, top - bottom), strict=True) if size]
        return self._replace(
            x=(left + right) / 2, y=(bottom + top) / 2, scale=min(scales, default=self.scale)
        )
