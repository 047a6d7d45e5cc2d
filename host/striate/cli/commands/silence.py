"""`striate silence`."""

from striate.cli.output import say
from striate.guardian.marks import ANSWERED, POINTING, Marks
from striate_protocol.storage import data_folder


def command() -> None:
    """Stop the alarm of a speller or a cursor that has died and cannot start again."""
    for settings in data_folder().glob("*profiles/*/profile.json"):
        Marks(settings.parent).set(ANSWERED)
    Marks(data_folder(POINTING)).set(ANSWERED)
    say("Any such alarm is off. The person cannot call until `striate spell` runs again.")
