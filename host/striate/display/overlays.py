"""Draws shapes and text. What it has prepared stays on the graphics card while it is in use."""

from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from PIL import Image as Picture

from striate.display.display import DisplayError
from striate.display.frame import Group, Image, Shape, Text
from striate.display.gpu import Mesh, Program, Texture
from striate.display.lettering import Sprite
from striate.display.quads import Quad, Region, ScreenProjection, image_quad, solid_quad, text_quads

_SPARE_PARTS = 12
_LARGEST_TEXTURE_PX = 4096

_VERTEX = """
layout(location = 0) in vec4 place;
layout(location = 1) in vec4 form;
layout(location = 2) in vec4 colour;
layout(location = 3) in vec4 region;
uniform vec4 transform;
out vec2 local;
out vec2 texel;
flat out vec4 edge;
flat out vec4 ink;
const vec2 CORNERS[6] = vec2[6](
    vec2(-1, -1), vec2(1, -1), vec2(1, 1), vec2(-1, -1), vec2(1, 1), vec2(-1, 1));
void main() {
    vec2 corner = CORNERS[gl_VertexID % 6];
    local = corner * (place.zw + (region.x < 0.0 ? 1.0 : 0.0));
    texel = mix(region.xy, region.zw, corner * vec2(0.5, -0.5) + 0.5);
    edge = vec4(place.zw, form.zw);
    ink = colour;
    vec2 pixel = place.xy + mat2(form.x, form.y, -form.y, form.x) * local;
    gl_Position = vec4(pixel * transform.xy + transform.zw, 0.0, 1.0);
}
"""
_FRAGMENT = """
uniform sampler2D sheet;
in vec2 local;
in vec2 texel;
flat in vec4 edge;
flat in vec4 ink;
out vec4 result;
void main() {
    vec2 beyond = abs(local) - edge.xy + edge.z;
    float outside = length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0) - edge.z;
    float cover = clamp(0.5 - outside, 0.0, 1.0);
    if (edge.w > 0.0) cover *= clamp(0.5 + outside + edge.w, 0.0, 1.0);
    result = ink * (texel.x < -0.5 ? vec4(cover) : textureLod(sheet, texel, 0.0));
}
"""

_Part = Group | tuple[Shape, ...]


class _AtlasFullError(Exception):
    """No room is left for another line of text."""


class _Atlas:
    """Lines of text packed into one texture, shelf by shelf."""

    def __init__(self, side_px: int) -> None:
        self.side_px = side_px
        self.texture = Texture(side_px, side_px, smooth=False)
        self.clear()

    def clear(self) -> None:
        self._regions: dict[Sprite, Region] = {}
        self._left = self._top = self._bottom = 0

    def store(self, sprite: Sprite) -> Region:
        if sprite not in self._regions:
            rows, columns, _ = sprite.pixels.shape
            if self._left + columns > self.side_px:
                self._left, self._top = 0, self._bottom
            left, top, side = self._left, self._top, self.side_px
            if top + rows > side:
                raise _AtlasFullError(self)
            self.texture.write(sprite.pixels, left, top)
            self._left, self._bottom = left + columns, max(self._bottom, top + rows)
            self._regions[sprite] = left / side, top / side, self._left / side, (top + rows) / side
        return self._regions[sprite]


@dataclass(frozen=True)
class Batch:
    mesh: Mesh
    texture: Texture
    owns_texture: bool = False


class Overlays:
    def __init__(self, embedded: bool, size_px: tuple[int, int]) -> None:
        self._program = Program(_VERTEX, _FRAGMENT, embedded)
        side_px = 2048 if max(size_px) <= 2048 else _LARGEST_TEXTURE_PX
        # Text that changes has its own atlas, so that it never evicts a keyboard's labels.
        self._lasting, self._passing = _Atlas(side_px), _Atlas(side_px)
        self._parts: OrderedDict[_Part, list[Batch]] = OrderedDict()
        self._projection = ScreenProjection(size_px, 1.0)

    def prepare(
        self, projection: ScreenProjection, *layers: tuple[Shape, ...]
    ) -> list[list[Batch]]:
        """Each layer's batches, valid until the next call."""
        if projection != self._projection:
            self._projection = projection
            self._forget(list(self._parts))
        split = [list(_parts(layer)) for layer in layers]
        for _ in range(3):
            try:
                batches = [[b for part in parts for b in self._batches(part)] for parts in split]
            except _AtlasFullError as full:
                (atlas,) = full.args
                atlas.clear()
                self._forget([part for part in self._parts if self._atlas(part) is atlas])
            else:
                self._forget(list(self._parts)[: -sum(map(len, split)) - _SPARE_PARTS])
                return batches
        raise DisplayError("there is more text than one screen can hold: show less at a time")

    def draw(self, batches: list[Batch]) -> None:
        width, height = self._projection.size_px
        self._program.use(2 / width, 2 / height, -1, -1)
        for batch in batches:
            batch.texture.bind()
            batch.mesh.draw()

    def _atlas(self, part: _Part) -> _Atlas:
        return self._lasting if isinstance(part, Group) else self._passing

    def _batches(self, part: _Part) -> list[Batch]:
        if part not in self._parts:
            self._parts[part] = self._build(part)
        self._parts.move_to_end(part)
        return self._parts[part]

    def _build(self, part: _Part) -> list[Batch]:
        atlas, projection = self._atlas(part), self._projection
        pieces: list[Quad | Image] = []
        for shape in _flattened(part.shapes if isinstance(part, Group) else part):
            if isinstance(shape, Text):
                pieces += text_quads(shape, projection, atlas.side_px, atlas.store)
            elif not isinstance(shape, Group):
                pieces.append(shape if isinstance(shape, Image) else solid_quad(shape, projection))
        batches = []
        for is_image, run in groupby(pieces, lambda piece: isinstance(piece, Image)):
            if is_image:
                batches += [self._image(image) for image in run if isinstance(image, Image)]
            else:
                batches.append(Batch(_mesh([q for q in run if isinstance(q, Quad)]), atlas.texture))
        return batches

    def _image(self, image: Image) -> Batch:
        rows, columns, _ = image.pixels.shape
        if max(rows, columns) > _LARGEST_TEXTURE_PX:
            raise DisplayError(
                f"an image is {columns} x {rows} pixels: at most {_LARGEST_TEXTURE_PX} a side fit"
            )
        texture = Texture(rows, columns, smooth=True)
        picture = Picture.fromarray(image.pixels)
        texture.write(np.asarray(picture if image.premultiplied else picture.convert("RGBa")))
        return Batch(_mesh([image_quad(image, self._projection)]), texture, owns_texture=True)

    def _forget(self, parts: list[_Part]) -> None:
        for part in parts:
            for batch in self._parts.pop(part):
                batch.mesh.delete()
                if batch.owns_texture:
                    batch.texture.delete()


def _parts(layer: tuple[Shape, ...]) -> Iterator[_Part]:
    """Groups and images one by one, and the shapes between them as runs."""
    for alone, run in groupby(layer, lambda shape: isinstance(shape, Group | Image)):
        if alone:
            yield from (shape if isinstance(shape, Group) else (shape,) for shape in run)
        else:
            yield tuple(run)


def _flattened(shapes: tuple[Shape, ...]) -> Iterator[Shape]:
    for shape in shapes:
        yield from _flattened(shape.shapes) if isinstance(shape, Group) else (shape,)


def _mesh(quads: list[Quad]) -> Mesh:
    return Mesh(*np.array(quads, np.float32).repeat(6, axis=0).transpose(1, 0, 2))
