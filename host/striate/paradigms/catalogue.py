"""Finds a paradigm by its name or in a file, and applies the options that all of them take."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from striate.paradigms import cvep, fusion, grid, mosaic, noise, tracking
from striate.paradigms.description import parse_inline, parse_spec, read_description
from striate.paradigms.extra_keys import MAX_EXTRA_KEYS, with_extra_keys
from striate.paradigms.light import LIGHTS, lit
from striate.paradigms.options import Options, suggestion
from striate.paradigms.paradigm import Paradigm, ParadigmError

_BUILDERS: dict[str, Callable[[Options], Paradigm]] = {
    "jfpm40": grid.jfpm40,
    **{f"fusion{count}": partial(fusion.fusion, best) for count, best in fusion.BEST.items()},
    "cvep30": cvep.cvep30,
    "noise40": noise.noise40,
    "noise160": noise.noise160,
    "mosaic112": mosaic.mosaic112,
    "grid": grid.grid,
    "tracking": tracking.tracking,
}
PARADIGMS = tuple(name for name in _BUILDERS if name not in ("grid", "tracking"))
"""The built-in spellers."""


def load_paradigm(source: str | Path, options: Mapping[str, object] | None = None) -> Paradigm:
    """A paradigm, changed by `options`.

    `source` is a name, a name with options ("cvep30:size_deg=1,groups=4"), a TOML file, or
    another paradigm's `spec`.
    """
    text, changes = str(source), dict(options or {})
    name, _, inline = text.partition(":")
    if isinstance(source, str) and text.startswith("{"):
        return _build(parse_spec(text) | changes)
    if isinstance(source, str) and name in _BUILDERS:
        description = {"paradigm": name} | parse_inline(inline) | changes
        if name == "cvep30" and description.get("variant", "full") != "full":
            # Written into the spec, because a stored description without it means black.
            description.setdefault("steady", "white")
        return _build(description)
    if isinstance(source, str) and not text.lower().endswith(".toml"):
        raise ParadigmError(
            f"there is no speller called {name[:60]!r}{suggestion(name, PARADIGMS)}: choose from "
            f"{', '.join(PARADIGMS)}, or give a .toml file"
        )
    try:
        return _build(read_description(Path(source)) | changes)
    except ParadigmError as error:
        raise ParadigmError(f"{source}: {error}") from None


def _build(description: dict[str, object]) -> Paradigm:
    options = Options(description)
    if options.whole("version", 1, 1, 1000) > 1:
        options.refuse("version", "1, or else the file needs a newer Striate")
    name = options.choice("paradigm", "grid", _BUILDERS)
    paradigm = _timed(replace(_BUILDERS[name](options), name=name), options)
    if labels := options.labels():
        if len(labels) != len(paradigm.targets):
            raise ParadigmError(
                f"labels has {len(labels)} texts: it must have {len(paradigm.targets)}, one for "
                f'each target of {name} ("" for a blank key)'
            )
        paradigm = paradigm.relabelled(labels)
    if name != "tracking":
        paradigm = with_extra_keys(paradigm, options.whole("extra_keys", 0, 0, MAX_EXTRA_KEYS))
        paradigm = lit(paradigm, options.choice("light", "standard", LIGHTS))
    options.refuse_unread()
    spec = name if description == {"paradigm": name} else json.dumps(description)
    return replace(paradigm, spec=spec)


def _timed(paradigm: Paradigm, options: Options) -> Paradigm:
    window_s = options.number("window_s", paradigm.window_s, 0.05, 20)
    cue_s = options.number("cue_s", paradigm.cue_s, 0.3, 20)
    plan = paradigm.calibration
    plan = replace(
        plan,
        blocks=options.whole("blocks", plan.blocks, 1, 100),
        cue_s=plan.cue_s + cue_s - paradigm.cue_s,
        stimulus_s=plan.stimulus_s if paradigm.runs_on else window_s,
    )
    free_shift_s = options.number("free_shift_s", max(cue_s, paradigm.free_shift_s), 0.3, 20)
    return replace(
        paradigm, calibration=plan, window_s=window_s, cue_s=cue_s, free_shift_s=free_shift_s
    )
