"""Turns an Open Board's image files into small pictures for its keys."""

import base64
import io
import re
import warnings
from urllib.parse import unquote_to_bytes

import numpy as np
from PIL import Image, ImageOps

from striate.bedside.boards.buttons import ButtonPicture
from striate.bedside.boards.package import BoardError

SIDE_PX = 160
MAX_PIXELS = 25_000_000
MAX_SVG_BYTES = 2**20

_FORMATS = "PNG", "JPEG", "GIF", "WEBP", "BMP"
_REFERS_ELSEWHERE = re.compile(rb"""href\s*=\s*["'](?!#|data:image/(png|jpe?g))|<!ENTITY[^>]*&""")


def from_data_uri(uri: str) -> bytes | None:
    head, comma, body = uri.partition(",")
    if not (comma and head.startswith("data:")):
        return None
    try:
        return base64.b64decode(body + "==") if "base64" in head else unquote_to_bytes(body)
    except ValueError:
        return None


def picture(content: bytes) -> ButtonPicture | None:
    """None if it cannot be read. Symbols are drawn for white paper, so it is laid on light grey."""
    try:
        if b"<svg" in content[:4096]:
            content = _drawn(content)
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=_FORMATS)
        if image.width * image.height > MAX_PIXELS:
            raise Image.DecompressionBombError
        image.draft("RGB", (SIDE_PX, SIDE_PX))
        small = ImageOps.contain(ImageOps.exif_transpose(image).convert("RGBA"), (SIDE_PX,) * 2)
    except Image.DecompressionBombError:
        raise BoardError(
            f"a picture has over {MAX_PIXELS // 10**6} million pixels: make it smaller"
        ) from None
    except (OSError, ValueError, SyntaxError):
        return None
    paper = Image.new("RGBA", small.size, (225, 225, 225, 255))
    return ButtonPicture(np.asarray(Image.alpha_composite(paper, small)))


def _drawn(svg: bytes) -> bytes:
    """As a PNG. One that names other files is not drawn, so that it can read none."""
    import resvg_py

    if len(svg) > MAX_SVG_BYTES or _REFERS_ELSEWHERE.search(svg):
        raise ValueError
    text = svg.decode("utf-8-sig", "replace")
    return bytes(
        resvg_py.svg_to_bytes(text, width=SIDE_PX, height=SIDE_PX, dpi=96, skip_system_fonts=True)
    )
