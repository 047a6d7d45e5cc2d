"""Draws a frame with OpenGL: all patches in one call, between the underlay and the overlay."""

import numpy as np
from numpy.typing import NDArray
from pyglet import gl

from striate.display.frame import Frame
from striate.display.gpu import Mesh, Program, read_pixels
from striate.display.overlays import Batch, Overlays
from striate.display.quads import ScreenProjection
from striate.paradigms.patches import Patches

PHOTODIODE_SIDE = 0.07
"""The photodiode patch is a square in the bottom left corner, this share of the screen's height."""

_TRIANGLES = [0, 1, 2, 0, 2, 3]
_VERTEX = """
layout(location = 0) in vec2 place;
layout(location = 1) in vec3 colour;
uniform vec4 transform;
flat out vec3 ink;
void main() {
    ink = colour;
    gl_Position = vec4(place * transform.xy + transform.zw, 0.0, 1.0);
}
"""
_FRAGMENT = """
flat in vec3 ink;
out vec4 result;
void main() { result = vec4(ink, 1.0); }
"""


class _PatchMesh:
    def __init__(self, patches: Patches) -> None:
        self.patches = patches
        self.owners = patches.owners.repeat(len(_TRIANGLES))
        places = patches.quads_deg[:, _TRIANGLES].reshape(-1, 2).astype(np.float32)
        self.mesh = Mesh(places, np.zeros((len(places), 3), np.float32))


class Renderer:
    """Needs a current OpenGL context; `embedded` says that it is OpenGL ES."""

    def __init__(self, embedded: bool, size_px: tuple[int, int], photodiode: bool) -> None:
        self.size_px, self._photodiode = size_px, photodiode
        self._program = Program(_VERTEX, _FRAGMENT, embedded)
        self._overlays = Overlays(embedded, size_px)
        self._patches: _PatchMesh | None = None
        self._prepared: tuple[object, ...] = ()
        self._layers: list[list[Batch]] = []
        self._speck = Mesh(np.zeros((3, 2), np.float32), np.zeros((3, 3), np.float32))
        gl.glDisable(gl.GL_DITHER)
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)

    def draw(self, frame: Frame) -> None:
        width, height = self.size_px
        scale = min(width / frame.canvas_deg[0], height / frame.canvas_deg[1])
        if (wanted := (self.size_px, scale, frame.underlay, frame.overlay)) != self._prepared:
            self._prepared = ()
            projection = ScreenProjection(self.size_px, scale)
            self._layers = self._overlays.prepare(projection, frame.underlay, frame.overlay)
            self._prepared = wanted
        gl.glViewport(0, 0, width, height)
        _fill(0.0)
        self._blend(self._layers[0])
        if frame.patches is not None:
            self._draw_patches(frame, frame.patches, scale)
        self._blend(self._layers[1])
        if self._photodiode:
            side = round(PHOTODIODE_SIDE * height)
            gl.glEnable(gl.GL_SCISSOR_TEST)
            gl.glScissor(0, 0, side, side)
            _fill(float(frame.onset))
            gl.glDisable(gl.GL_SCISSOR_TEST)

    def finish(self) -> None:
        """Return once a queued flip has happened: drivers block only a draw that follows it."""
        self._program.use(1, 1, -1, -1)
        self._speck.draw()
        gl.glFinish()

    def pixels(self) -> NDArray[np.uint8]:
        return read_pixels(self.size_px)

    def _blend(self, batches: list[Batch]) -> None:
        if batches:
            gl.glEnable(gl.GL_BLEND)
            self._overlays.draw(batches)
            gl.glDisable(gl.GL_BLEND)

    def _draw_patches(self, frame: Frame, patches: Patches, scale: float) -> None:
        if self._patches is None or self._patches.patches is not patches:
            if self._patches is not None:
                self._patches.mesh.delete()
            self._patches = _PatchMesh(patches)
        # Rounded here to a screen's steps, so that a shader's precision cannot change them.
        colours = np.rint(255 * frame.luminance[:, None] * patches.tints) / 255
        self._patches.mesh.replace(1, colours.astype(np.float32).take(self._patches.owners, axis=0))
        width, height = self.size_px
        across, up = 2 * scale / width, 2 * scale / height
        self._program.use(across, up, across * frame.offset_deg[0], up * frame.offset_deg[1])
        if frame.field_deg is not None:
            columns, rows = round(frame.field_deg[0] * scale), round(frame.field_deg[1] * scale)
            gl.glEnable(gl.GL_SCISSOR_TEST)
            gl.glScissor((width - columns) // 2, (height - rows) // 2, columns, rows)
        self._patches.mesh.draw()
        gl.glDisable(gl.GL_SCISSOR_TEST)


def _fill(grey: float) -> None:
    gl.glClearColor(grey, grey, grey, 1)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
