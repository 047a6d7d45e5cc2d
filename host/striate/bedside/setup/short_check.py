"""A returning person looks at a few keys, which shows whether the calibration still holds."""

from functools import partial

from striate.bedside import pages
from striate.bedside.boards.flickers import flickers_of, selector_for
from striate.bedside.console import CarerConsole, CheckAgain
from striate.bedside.profile import Profile
from striate.bedside.signal.monitor import SignalMonitor
from striate.bedside.signal.updating import update_model
from striate.bedside.writing.view import KeyboardView
from striate.device import Onset
from striate.display import Frame
from striate.display.frame import AMBER, GREEN
from striate.selection import CalibratedLearner, Look
from striate.selection.dealing import DARK
from striate.selection.pace import RETRY_S
from striate.session.trials import select

_MISSES = 1
_MOST_LOOKS = 8
"""At one key, void ones included."""
_READY_S = 3.0


def short_check(
    console: CarerConsole, profile: Profile, monitor: SignalMonitor, decoder: CalibratedLearner
) -> bool:
    """Whether to go on with this decoder, and not to calibrate."""
    rounds, tr = profile.layout.check_rounds, console.language.tr
    body = tr(
        "{name} is calibrated already. To see that this still holds, look at each of {n} keys as "
        "it is marked in red.",
        name=profile.name,
        n=len(rounds[0]),
    )
    console.tell("A short check")
    console.ask(pages.page(tr("A short check"), body, tr("Enter: start     Esc: pause")))
    looks: list[Look] = []
    decoder.leave_out(console.aside(lambda: decoder.faulty_channels(monitor.latest())))
    for keys in rounds:
        console.aside(partial(update_model, console, decoder))
        right = _count_right(console, profile, monitor, decoder, keys, looks)
        decoder.start_from(looks)
        console.tell(f"{right} of {len(keys)} keys were right")
        if right >= len(keys) - _MISSES:
            body = tr("{right} of {n} keys were right.", right=right, n=len(keys))
            ready = pages.page(tr("Ready"), body, tr("Enter: start now"), colour=GREEN)
            console.ask(ready, wait_s=_READY_S)
            return True
    decoder.start_from(())
    body = tr(
        "Only {right} of {n} keys were right. The cap may sit differently today, or an "
        "electrode may need gel.",
        right=right,
        n=len(keys),
    )
    options = tr("Enter: calibrate     E: electrodes     S: spell anyway")
    answer = console.ask(
        pages.page(tr("The check was not passed"), body, options, colour=AMBER), "es"
    )
    if answer == "e":
        raise CheckAgain
    return answer == "s"


def _count_right(
    console: CarerConsole,
    profile: Profile,
    monitor: SignalMonitor,
    decoder: CalibratedLearner,
    keys: tuple[int, ...],
    looks: list[Look],
) -> int:
    """Evidence is carried from look to look, as in writing. Each look is added to `looks`."""
    settings, info = profile.settings, decoder.calibrated.info
    view = KeyboardView(
        profile.layout,
        console.display.refresh_hz,
        console.screen,
        settings.contrast,
        language=console.language,
    )

    view.use_flickers(flickers_of(decoder.on_edge, profile.layout))

    def paint(done: int, step: int | None, _leading: int | None) -> Frame:
        status = console.language.tr("Look at the marked key")
        return view.frame(step, cue=keys[done], status=status, progress=done / len(keys))

    right, selector = 0, console.aside(partial(selector_for, profile.layout, decoder.on_edge))
    for done, key in enumerate(keys):
        console.cue(view.paradigm.targets[key])
        selector.begin(profile.layout.in_use.astype(float))
        for tried in range(_MOST_LOOKS):
            onsets: list[Onset] = []
            plan, shift_s = selector.plan(), RETRY_S if tried else settings.shift_s
            view.order = plan.codes if selector.dealer else None
            cued, code = partial(paint, done), int(plan.codes[key])
            decision = select(
                console, cued, shift_s, info.window_s, plan.prior, onsets.append, plan.weighing
            )
            if decision.outcome != "void" and onsets and code != DARK:
                looks.append(monitor.look(onsets[0], info.latency_s + decision.window_s, code))
            verdict = selector.hear(decision)
            if verdict.outcome in ("selected", "idle"):
                right += verdict.key == key
                break
    console.cue(None)
    return right
