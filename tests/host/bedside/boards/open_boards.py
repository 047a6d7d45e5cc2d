"""A small Open Board with three levels of pages, and a picture of each kind."""

import base64
import io
import json
import zipfile

from PIL import Image, ImageDraw

SVG = b"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20">
<path d="M4 3h12l-2 15H6z" fill="orange" stroke="black"/></svg>"""


def png(colour):
    image, content = Image.new("RGBA", (64, 64)), io.BytesIO()
    ImageDraw.Draw(image).ellipse((4, 4, 60, 60), colour, "black", 3)
    image.save(content, "PNG")
    return content.getvalue()


def page(name, buttons, images=(), columns=3):
    ids = [str(number) for number in range(len(buttons))]
    order = [ids[first : first + columns] for first in range(0, len(ids), columns)]
    return {
        "format": "open-board-0.1",
        "id": name,
        "buttons": [{"id": own, **button} for own, button in zip(ids, buttons, strict=True)],
        "grid": {"rows": len(order), "columns": columns, "order": order},
        "images": list(images),
    }


def files():
    inline = "data:image/png;base64," + base64.b64encode(png("gold")).decode()
    home = page(
        "home",
        [
            {"label": "I want", "image_id": "inline", "background_color": "rgb(255, 220, 0)"},
            {"label": "drinks", "image_id": "cup", "load_board": {"path": "boards/drinks.obf"}},
            {"label": "pain", "vocalization": "I am in pain.", "image_id": "red"},
            {"label": "blanket", "image_id": "missing"},
            {"label": "radio", "image_id": "web"},
            {"label": "clear", "action": ":clear"},
        ],
        [
            {"id": "inline", "data": inline},
            {"id": "cup", "path": "images/cup.svg"},
            {"id": "red", "path": "images/red.png"},
            {"id": "missing", "path": "images/missing.png"},
            {"id": "web", "url": "https://pictures.invalid/radio.png"},
        ],
    )
    drinks = page("drinks", [{"label": "juice"}, {"label": "hot", "load_board": {"id": "hot"}}])
    hot = page("hot", [{"label": "tea"}, {"label": "home", "action": ":home"}])
    boards = {name: f"boards/{name}.obf" for name in ("home", "drinks", "hot")}
    return {
        "manifest.json": {"root": "boards/home.obf", "paths": {"boards": boards}},
        **{f"boards/{own['id']}.obf": own for own in (home, drinks, hot)},
        "images/cup.svg": SVG,
        "images/red.png": png("crimson"),
    }


def write_obz(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in contents.items():
            archive.writestr(name, own if isinstance(own, bytes) else json.dumps(own))
    return path
