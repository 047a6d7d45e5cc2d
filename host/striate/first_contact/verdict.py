"""Says in plain words what the measurements mean, and what to do next."""

from collections import Counter
from collections.abc import Iterator, Sequence

from striate.bedside.signal.contacts import Contact
from striate.first_contact.measures import ALPHA_RISE
from striate.first_contact.steps import Measured
from striate_edge.doctor.findings import Finding
from striate_edge.sources.catalogue import Checked, describe

_RATE_ERROR = 0.01
_FEW_LOST = 0.001
_MANY_LOST = 0.02
_LOUD_HUM_UV = 20.0
_WEAK_DB = 3.0
_MOST_VOID = 0.2
_CLOSER = "bring it near its dongle or the computer, away from USB 3 sockets, and charge it"


def findings(found: Measured, simulated: bool) -> Iterator[Finding]:
    if (board := found.board) is None:
        return
    amplifier = describe(board.name)
    unchecked = amplifier.checked is Checked.NOT and not simulated
    yield Finding(
        "amplifier",
        f"{amplifier.title} opens, with {len(board.channels)} channels",
        "Striate was not checked with this board: trust it only if all below is well" * unchecked,
    )
    if found.rate_hz is None:
        return
    off = abs(found.rate_hz / board.rate_hz - 1) > _RATE_ERROR
    yield Finding(
        "rate",
        f"{found.rate_hz:.2f} samples a second come, for a stated {board.rate_hz:g}",
        f"give --rate {found.rate_hz:.1f} whenever you use this amplifier" * off,
    )
    lost = found.lost_samples / found.samples
    count = f"{found.lost_samples} of {found.samples} samples were lost"
    yield Finding("losses", count, _CLOSER * (lost > _FEW_LOST), lost > _MANY_LOST)
    yield from _electrodes(found.contacts)
    if hum := found.hum:
        yield Finding(
            "hum",
            f"{hum.typical_uv:.1f} uV at {hum.mains_hz} Hz, and at worst {hum.worst_uv:.1f} uV",
            Contact.HUM.value.rstrip(".").lower() * (hum.typical_uv > _LOUD_HUM_UV),
        )
    if found.alpha_rise is not None:
        yield _alpha(found.alpha_rise, simulated)
    if found.trials_shown:
        yield from _flicker(found)


def verdict(made: Sequence[Finding], found: Measured) -> str:
    if faults := list(dict.fromkeys(finding.area for finding in made if finding.fatal)):
        return f"Not ready. Cure the fault under {' and '.join(faults)}, and run this again."
    if found.response is None:
        return "Not known: the flickering key was not tested."
    if found.response.snr_db < _WEAK_DB:
        return "It works, but the response is weak: expect slow writing, and use few, large keys."
    if any(finding.cure for finding in made):
        return "Ready for `striate spell`. The cures above may make it better."
    return "Ready for `striate spell`."


def _electrodes(contacts: dict[str, Contact]) -> Iterator[Finding]:
    good = sum(contact is Contact.GOOD for contact in contacts.values())
    if contacts and good == len(contacts):
        yield Finding("electrodes", f"all {good} have good contact")
    all_dead = all(contact.dead for contact in contacts.values())
    for kind in Contact:
        names = [name for name, contact in contacts.items() if contact is kind]
        if names and kind is not Contact.GOOD:
            said = f"{kind.name.lower()}: {', '.join(names)}"
            yield Finding("electrodes", said, kind.value, all_dead)


def _alpha(rise: float, simulated: bool) -> Finding:
    if rise >= ALPHA_RISE:
        return Finding("alpha", f"it grows {rise:.1f} times with closed eyes, so this is EEG")
    if simulated:
        return Finding("alpha", "no rise, as the simulated participant cannot close their eyes")
    return Finding(
        "alpha",
        f"no clear rise with closed eyes ({rise:.1f} times)",
        "check that the electrodes are on the back of the head; some people have little alpha",
    )


def _flicker(found: Measured) -> Iterator[Finding]:
    void, response = len(found.void_reasons), found.response
    if void > _MOST_VOID * found.trials_shown:
        cause, _, cure = Counter(found.void_reasons).most_common(1)[0][0].partition(": ")
        spoiled = f"{void} of {found.trials_shown} trials were spoiled, mostly because {cause}"
        yield Finding("flicker", spoiled, cure or _CLOSER, response is None)
    if response is None:
        return
    if response.seen:
        strength = f"{response.snr_db:.0f} dB above the noise in one trial"
        yield Finding("flicker", f"the brain follows the key, {strength}")
    elif response.out_of_step:
        yield Finding(
            "flicker",
            "there is a signal at the key's frequency, but it is not in step with the screen",
            "use full screen, and turn the monitor's picture processing off. If it stays, run "
            "`striate timing-test`, or look for a device that hums at that frequency",
            fatal=True,
        )
    else:
        yield Finding(
            "flicker",
            "no response to the key was seen",
            "put electrodes at O1, Oz and O2 under the hair, name them with --electrodes, wear "
            "any glasses, dim the room, and keep the eyes on the square",
            fatal=True,
        )
