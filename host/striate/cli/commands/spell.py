"""`striate spell`."""

import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striate.cli.live_flags import Live, LslFlag, RecordFlag, SoundsFlag, takes_live
from striate.cli.output import JsonFlag, note, print_json, say
from striate.cli.spelling import spell_plainly
from striate.guardian.siren import parse_command
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.bedside.flow import Summary

_BUILT_IN = "built-in", "english"


def _person(name: str, text: str, metavar: str | None = None) -> Any:
    panel = "Remembered in the person's profile"
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)


def _plain(name: str, text: str, metavar: str | None = None) -> Any:
    panel = "For research: a published board, with no guidance or profile"
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)


@takes_live
def command(
    live: Live,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who it is; by default the screen asks.")
    ] = None,
    unattended: Annotated[
        bool, typer.Option("--unattended", help="Ask nothing if the last person has a decoder.")
    ] = False,
    calibrate: Annotated[
        bool, typer.Option("--calibrate", help="Begin with a cued calibration.")
    ] = False,
    keys: Annotated[
        str | None,
        _person(
            "--keys",
            "keyboard, compact, two-step, needs, yes-no, recommended, a paradigm, or a .toml, .obf "
            "or .obz file.",
            "K",
        ),
    ] = None,
    light: Annotated[
        str | None, _person("--light", "standard, gentle, soft, burst, textured or high.", "L")
    ] = None,
    contrast: Annotated[float | None, _person("--contrast", "Of the flicker, 0.2 to 1.")] = None,
    shift: Annotated[float | None, _person("--shift", "Seconds to find the next key.", "S")] = None,
    language: Annotated[
        str | None, _person("--language", "en, es, de, fr, ru, zh, hi, ar, or a .toml file.", "L")
    ] = None,
    voice: Annotated[
        str | None, _person("--voice", "Of Piper or espeak-ng, or: default.", "V")
    ] = None,
    recorded_phrases: Annotated[
        Path | None, _person("--recorded-phrases", "WAV files named after phrases.", "FOLDER")
    ] = None,
    words: Annotated[
        str | None, _person("--words", "Predict from this word list, or: built-in.", "FILE")
    ] = None,
    learn_from: Annotated[
        str | None,
        _person("--learn-from", "A file or folder of the person's own texts, or: none.", "PATH"),
    ] = None,
    names: Annotated[
        str | None, _person("--names", "Names to offer, one a line, or: none.", "FILE")
    ] = None,
    montage: Annotated[
        str | None, _person("--montage", "Use only these electrodes, or: all.", "LIST")
    ] = None,
    hid: Annotated[
        bool | None, _person("--hid/--no-hid", "Also type through the edge's USB keyboard.")
    ] = None,
    computer: Annotated[
        bool | None, _person("--computer/--no-computer", "Let the person operate this computer.")
    ] = None,
    cursor_model: Annotated[
        str | None, _person("--cursor-model", "For painting and snake, or: none.", "FILE")
    ] = None,
    no_record: Annotated[bool, _person("--no-record", "Record no EEG.")] = False,
    quota: Annotated[
        float | None, _person("--quota", "Keep at most this much recorded EEG.", "GB")
    ] = None,
    alarm_command: Annotated[
        str | None, _person("--alarm-command", "Run this with the alarm, or: none.", "COMMAND")
    ] = None,
    restarted: Annotated[bool, typer.Option("--restarted", hidden=True)] = False,
    record: RecordFlag = None,
    sounds: SoundsFlag = None,
    model: Annotated[Path | None, _plain("--model", "From `striate train`.", "FILE")] = None,
    paradigm: Annotated[str | None, _plain("--paradigm", "With no calibration.", "P")] = None,
    window: Annotated[
        float | None, _plain("--window", "With --paradigm: seconds of flicker.", "S")
    ] = None,
    free: Annotated[bool, _plain("--free", "With --text: mark no keys.")] = False,
    text: Annotated[
        str | None,
        typer.Option(help="What the simulated participant says; for research, the text to cue."),
    ] = None,
    lsl: LslFlag = False,
    json: JsonFlag = False,
) -> None:
    """Write and speak by looking at the keys. The screen guides you from the start."""
    if record and no_record:
        raise StriateError("--record and --no-record contradict each other: give one")
    if model or paradigm:
        from striate.session.recorder import new_recording_path

        _refuse(
            "is for the guided speller: leave it out, or leave out --model and --paradigm",
            profile=profile, unattended=unattended, contrast=contrast, shift=shift, voice=voice,
            words=words, montage=montage, hid=hid, sounds=sounds, quota=quota,
            keys=keys, light=light, calibrate=calibrate, learn_from=learn_from, names=names,
            alarm_command=alarm_command, language=language, recorded_phrases=recorded_phrases,
            computer=computer, cursor_model=cursor_model,
        )  # fmt: skip
        path = None if no_record else record or new_recording_path()
        spell_plainly(
            live, model, paradigm, text, window, path, cued=not free, lsl=lsl, as_json=json
        )
        return

    from striate.bedside.flow import FlowOptions
    from striate.bedside.opening import spell_at_bedside
    from striate.bedside.sound.speech import checked_voice
    from striate.demo.bedside import A_SHORT_DAY, SimulatedPatient, simulate_bedside
    from striate.language.language import chosen_language
    from striate.tracking.visit import visit

    _refuse("needs --model or --paradigm", window=window, free=free)
    if live.simulate:
        _refuse("and --simulate contradict each other: give one", board=live.board)
    else:
        _refuse("needs --simulate, --model or --paradigm", text=text)
    electrodes = None if montage is None else tuple(montage.replace(",", " ").split())
    changes = {
        "light": light,
        "contrast": contrast,
        "shift_s": shift,
        "language": None if language is None or restarted else chosen_language(language).code,
        "voice": None if voice is None or restarted else checked_voice(voice),
        "montage": () if electrodes == ("all",) else electrodes,
        "hid": hid,
        "computer": computer,
        "quota_gb": quota,
        "alarm_command": None
        if alarm_command is None or restarted
        else parse_command(alarm_command),
        "record": bool(record) if record or no_record else None,
        "edge": "" if live.edge == "local" else live.edge,
    }
    options = FlowOptions(
        profile,
        {name: value for name, value in changes.items() if value is not None},
        None if words in (None, *_BUILT_IN) else Path(str(words)),
        words in _BUILT_IN,
        record,
        unattended,
        recorded_phrases=recorded_phrases,
        keys=keys,
        calibrate=calibrate,
        texts=None if learn_from is None or restarted else _own_texts(learn_from),
        names=None if names is None or restarted else _names(names),
        cursor_model=None if restarted else _cursor_model(cursor_model, live.simulate),
    )
    if restarted:  # the profile has these flags already, and what was changed since
        options = FlowOptions(profile, unattended=True)
    options = replace(options, player=visit)
    if sys.argv[1:2] == ["spell"]:
        options = replace(options, arguments=tuple(sys.argv[1:]))
    if live.simulate:
        wishes = A_SHORT_DAY if text is None else (" ".join(text.split()),)
        patient = SimulatedPatient(live.seed, wishes, live.edge is None, live.kind)
        summary = simulate_bedside(options, live.display, patient, sounds, lsl=lsl, tell=note)
    else:
        real = live.person()
        summary = spell_at_bedside(options, live.display, real, sounds=sounds, lsl=lsl, tell=note)
    _print(summary, live.simulate, json)


def _own_texts(source: str) -> str:
    from striate.language.own_texts import read_own_texts

    if source == "none":
        return ""
    text, report = read_own_texts(Path(source))
    note(report)
    return text


def _names(source: str) -> tuple[str, ...]:
    from striate.language.own_texts import read_names

    return () if source == "none" else tuple(read_names(Path(source)))


def _cursor_model(source: str | None, simulated: bool) -> bytes | None:
    from striate.tracking.visit import check_model
    from striate_protocol.model import Model

    if source in (None, "none"):
        return None if source is None else b""
    check_model(model := Model.load(Path(str(source))), simulated)
    return model.to_bytes()


def _refuse(why: str, **flags: object) -> None:
    for flag, value in flags.items():
        if value is not None and value is not False:
            raise StriateError(f"--{flag.replace('_', '-')} {why}")


def _print(summary: "Summary", simulated: bool, as_json: bool) -> None:
    """A person's words go to the terminal, which may be a log, only when JSON is asked for."""
    if as_json:
        print_json({**asdict(summary), "simulated": simulated})
        return
    for message in summary.said if simulated else ():
        say(f"Said (simulated): {message}")
    if summary.seconds:
        say(f"{summary.selections} selections in {summary.seconds / 60:.1f} minutes")
