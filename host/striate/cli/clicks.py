"""`striate rehearse --clicks`: its rows, and how they are printed."""

from dataclasses import asdict
from statistics import median
from typing import TYPE_CHECKING, Any

from striate.cli.output import print_files

if TYPE_CHECKING:
    from striate.recordings import Recording

_COUNTED = "targets", "hits", "clicks", "unmeant", "looks"
_COLUMNS = {"median_s": ("Median", "{:.1f} s")} | {n: (n.capitalize(), "{}") for n in _COUNTED}


class ClickRehearsal:
    def __init__(self, count: int) -> None:
        self._count = count

    def row(
        self, recording: "Recording", blocks: int, options: dict[str, Any]
    ) -> tuple[dict[str, Any], tuple[str, ...]]:
        """One recording's figures, and the notes of its training."""
        from striate.rehearsal.clicks import rehearse_clicks

        clicked, notes = rehearse_clicks(recording, self._count, blocks, **options)
        row = {"median_s": median(clicked.times_s), "targets": self._count}
        return row | asdict(clicked), notes

    def report(self, rows: list[dict[str, Any]], as_json: bool) -> None:
        from striate.bedside.rehearsing.clicker import MONITOR
        from striate.rehearsal.clicks import TARGET_PX

        total = {
            "median_s": median(row["median_s"] for row in rows),
            **{
                name: sum(row[name] for row in rows)
                for name in (*_COUNTED, "void_looks", "seconds")
            },
            "simulated": any(row["simulated"] for row in rows),
        }
        remarks = [
            f"Targets are {TARGET_PX} pixels wide on {MONITOR.width}x{MONITOR.height}.",
            "It assumes that a flicker over the picture gives the response that was recorded.",
        ]
        print_files(rows, total, _COLUMNS, remarks, as_json)
