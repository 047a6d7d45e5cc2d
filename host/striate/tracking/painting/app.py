"""Painting on the frame loop."""

import itertools

from striate.outlet import Selection
from striate.tracking.cursor import Cursor
from striate.tracking.painting.painter import Painter
from striate.tracking.painting.store import Store
from striate.tracking.painting.studio import TOOLS, Studio
from striate.tracking.painting.view import StudioView

_AWAY_S = 2.0


def paint(cursor: Cursor, store: Store) -> None:
    """Until Esc, or until the simulated participant has finished a picture."""
    loop, studio, view = cursor.loop, Studio(store.picture), StudioView(store.json.stem)
    gazes = Painter(cursor, studio).gazes() if loop.person.simulated else itertools.repeat(None)
    cursor.offer_help()
    told, seen_host_ns = "", loop.host_ns
    for gaze in gazes:
        cursor.look_at(gaze)
        cursor.show(view.shapes(studio, cursor.place, store.problem, cursor.over_button))
        strokes, wet = studio.strokes, studio.wet
        studio.move(cursor.place)
        # After a break the person may be looking anywhere, and must not draw a line to there.
        if cursor.state != "away":
            seen_host_ns = loop.host_ns
        if not cursor.run_s or cursor.state == "void" or loop.seconds_since(seen_host_ns) > _AWAY_S:
            studio.lift()
        if cursor.clicked and (tool := studio.click(cursor.place)):
            cursor.publish(Selection(TOOLS.index(tool), tool.name))
            if tool.name == "save":
                store.export()
                studio.message = f"Saved as {store.png.name} and {store.svg.name}"
        if studio.strokes is not strokes or studio.wet is not wet:
            store.picture = studio.picture
        if store.problem != told and (told := store.problem):
            loop.tell(told)
    cursor.hold(view.shapes(studio, cursor.place, store.problem), 1.0)
