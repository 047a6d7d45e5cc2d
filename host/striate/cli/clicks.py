"""`striate rehearse --clicks`: its rows, and how they are printed."""

from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

from striate.cli.output import print_json, print_table, say

if TYPE_CHECKING:
    from striate.recordings import Recording

_SUMMED = "targets", "hits", "clicks", "unmeant", "looks", "void_looks", "seconds"
_COLUMNS = "targets", "hits", "clicks", "unmeant", "looks"


class ClickRehearsal:
    def __init__(self, count: int) -> None:
        self._count = count

    def row(
        self, recording: "Recording", blocks: int, options: dict[str, Any]
    ) -> tuple[dict[str, Any], tuple[str, ...]]:
        """One recording's figures, and the notes of its training."""
        from striate.rehearsal.clicks import rehearse_clicks

        clicked, notes = rehearse_clicks(recording, self._count, blocks, **options)
        return {"median_s": median(clicked.times_s), "targets": self._count} | asdict(
            clicked
        ), notes

    def report(self, rows: list[dict[str, Any]], as_json: bool) -> None:
        total = {
            "median_s": median(row["median_s"] for row in rows),
            **{name: sum(row[name] for row in rows) for name in _SUMMED},
            "simulated": any(row["simulated"] for row in rows),
        }
        if as_json:
            print_json(total | {"files": rows})
            return
        named = [(Path(row["file"]).name, row) for row in rows] + [("All", total)] * (len(rows) > 1)
        print_table(
            ["File", "Median", *map(str.capitalize, _COLUMNS)],
            [[n, f"{row['median_s']:.1f} s", *(str(row[k]) for k in _COLUMNS)] for n, row in named],
        )
        say(
            f"{'Simulated EEG. ' * total['simulated']}Targets are 24 pixels wide on 1920x1080. It "
            "assumes that a flicker over the picture gives the response that was recorded."
        )
