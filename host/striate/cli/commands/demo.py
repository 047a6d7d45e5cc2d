"""`striate demo`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from striate.cli.live_flags import Live, LslFlag, RecordFlag, SoundsFlag, takes_simulation
from striate.cli.output import JsonFlag, console, note, print_json, progress, say
from striate.cli.spelling import print_progress, print_spelling, spelling_figures
from striate_protocol.errors import StriateError


@takes_simulation
def command(
    live: Live,
    paradigm: Annotated[
        str | None,
        typer.Option(metavar="P", help="Calibrate and spell on a published board, such as jfpm40."),
    ] = None,
    text: Annotated[str | None, typer.Option(help="What to write.")] = None,
    record: RecordFlag = None,
    sounds: SoundsFlag = None,
    lsl: LslFlag = False,
    json: JsonFlag = False,
) -> None:
    """Watch a simulated person write a sentence and speak it. Needs no hardware."""
    if paradigm is None:
        _at_bedside(live, text, record, sounds, lsl, json)
    elif sounds:
        raise StriateError("a published board does not speak: leave out --sounds or --paradigm")
    else:
        _on_paradigm(live, paradigm, text, record, lsl, json)


def _at_bedside(
    live: Live, text: str | None, record: Path | None, sounds: Path | None, lsl: bool, as_json: bool
) -> None:
    from striate.demo.newcomer import SENTENCE, Newcomer, bedside_demo
    from striate.demo.terminal import Terminal

    with closing(Terminal(console(stderr=True))) as terminal:
        wish = SENTENCE if text is None else text
        person = Newcomer(live.seed, wish, live.edge is None, live.kind, terminal)
        outcome = bedside_demo(person, live.display, live.edge, record, sounds, lsl, terminal.tell)
    spelling, speed = outcome.spelling, outcome.characters_per_min
    if outcome.sound_fault:
        note(f"Nothing was heard: {outcome.sound_fault}.")
    if as_json:
        figures = spelling_figures(spelling, outcome.kernel, simulated=True)
        print_json({**figures, "said": outcome.said, "characters_per_min": speed})
        return
    for message in outcome.said:
        say(f"Said: {message}")
    if not person.done:
        say("Stopped before the sentence was said.")
        return
    count, wrong = len(spelling.selected), spelling.wrong
    say(
        f"{count} selections ({wrong} wrong{' and mended' * bool(wrong)}) in "
        f"{spelling.seconds:.0f} s, {speed:.0f} characters a minute "
        f"(simulated EEG, {outcome.kernel} kernel)"
    )


def _on_paradigm(
    live: Live, paradigm: str, text: str | None, record: Path | None, lsl: bool, as_json: bool
) -> None:
    from striate.demo.spelling import demo_keys, spell_demo
    from striate.outlet import publishing
    from striate.paradigms import load_paradigm

    board = load_paradigm(paradigm)
    keys = demo_keys(board, text)
    with publishing(lsl) as publish:
        spelling, kernel = spell_demo(
            board, keys, live.seed, live.display, live.edge, record,
            note, progress, print_progress, publish, live.kind,
        )  # fmt: skip
    print_spelling(spelling, kernel, simulated=True, as_json=as_json)
