"""`striate search`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from striate.cli.output import JsonFlag, print_json, print_table, say
from striate.cli.reading import Reader, reads_recordings
from striate.cli.studying import Workers, runs_studies
from striate.cli.train_flags import ShiftsFlag, takes_training, with_shifts
from striate_protocol.errors import StriateError

if TYPE_CHECKING:
    from striate.analysis.search import Search
    from striate.bedside.profile import Profile
    from striate.decoders import TrainSettings


@runs_studies
@reads_recordings
@takes_training
def command(
    read: Reader,
    settings: "TrainSettings",
    workers: Workers,
    file: Annotated[Path, typer.Argument(help="A calibration with many electrodes.")],
    keep: Annotated[int, typer.Option(metavar="N", min=1, help="Electrodes to keep.")] = 8,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="Make them this profile's montage.")
    ] = None,
    shifts: ShiftsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the few electrodes that serve a person best, and measure them on unseen blocks."""
    from striate.analysis.search import search
    from striate.decoders import windows
    from striate.decoders.training import best_decoder

    recording = with_shifts(read(file), shifts)
    person = None if profile is None else _profile(profile, simulated=recording.simulated)
    with workers.study("Searching") as study:
        found = search(recording, keep, settings, study)
    if person:
        person.keep(replace(person.settings, montage=found.ranking[:keep]))
    timing = (
        settings.decoder or best_decoder(recording, settings),
        found.window_s,
        settings.latency_s,
    )
    if as_json:
        print_json(
            {
                "montage": found.ranking[:keep],
                "accuracy": found.accuracies[keep],
                "accuracy_by_electrodes": found.accuracies,
                "ranking": found.ranking,
                "window_s": found.window_s,
                "eeg_used_s": windows.eeg_used_s(*timing),
                "simulated": recording.simulated,
            }
        )
        return
    _print(found, keep, windows.in_words(*timing) + ", on simulated EEG" * recording.simulated)
    if person:
        say(f"This is now {person.name}'s montage.")
    else:
        say(f"To use it: striate spell --montage {','.join(found.ranking[:keep])}")


def _profile(name: str, *, simulated: bool) -> "Profile":
    from striate.bedside.profile import Profiles
    from striate.demo.bedside import PROFILES

    profiles = Profiles(PROFILES) if simulated else Profiles()
    if (found := profiles.find(name)) is None:
        raise StriateError(
            f"there is no {'simulated ' * simulated}profile {name!r} (there are: "
            f"{', '.join(profiles.names()) or 'none'}): make it with `striate spell` first"
        )
    return found


def _print(found: "Search", keep: int, condition: str) -> None:
    print_table(
        ["Electrodes", "Accuracy"],
        [(size, f"{accuracy:.1%}") for size, accuracy in found.accuracies.items()],
    )
    say(
        f"At {condition}. Each block was tested on electrodes chosen, "
        "and a decoder trained, without it.\n"
    )
    print_table(
        ["Montage", f"Also chosen in, of {len(found.fold_rankings)} folds"],
        [
            (name, sum(name in own[:keep] for own in found.fold_rankings))
            for name in found.ranking[:keep]
        ],
    )
