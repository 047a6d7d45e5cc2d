"""The line under the board: what to do next, what has just happened, or what is wrong."""

from dataclasses import dataclass

from striate.bedside.control.faults import Fault, Faults
from striate.bedside.control.outputs import StatusLine
from striate.bedside.control.states import BedsideState, Call, Request
from striate.language import Language
from striate.language.text import capitalised

_NEWS_S = 4.0


@dataclass(frozen=True)
class News:
    text: str
    at_s: float
    said: str = ""
    """The words that it reports as spoken."""


def status(
    language: Language,
    news: News,
    faults: Faults,
    state: BedsideState,
    *,
    prompt: str,
    has_no: bool,
    calm: bool,
) -> StatusLine:
    """`prompt` asks for a confirmation. News is shown for a few seconds, and then any fault.

    `has_no`: the board has a key with which the person can end their call.
    """
    tr, mute, now_s = language.tr, faults.message(Fault.SOUND), state.now_s
    if prompt:
        return StatusLine(prompt, "prompt")
    if call := call_line(language, faults, state):
        ends = tr("Enter, a touch or the “no” key ends the call.")
        ends = ends if has_no else tr("Enter or a touch ends the call.")
        return StatusLine(f"{call} {ends}", "call" if state.ringing else "fault")
    if mute and news.said:
        return StatusLine(
            tr("“{words}” was not spoken: {fault}", words=news.said, fault=mute), "fault"
        )
    if news.text and now_s - news.at_s < _NEWS_S:
        return StatusLine(news.text)
    if fault := language.fault(faults.foremost(now_s)):
        return StatusLine(capitalised(fault), "fault")
    if calm:
        return StatusLine(tr("To go on, look at the key that says “{wake}”.", wake=tr("wake")))
    return StatusLine(news.text)


def call_line(language: Language, faults: Faults, state: BedsideState) -> str:
    """Who is calling, and why it may not be heard; "" if nobody is."""
    tr, unheard = language.tr, faults.message(Fault.SOUND) or faults.message(Fault.ALARM)
    if Call.CALLING in state and unheard:
        return tr("CALLING FOR HELP, but {fault}.", fault=unheard)
    if Call.CALLING in state:
        return tr("CALLING FOR HELP.")
    if Request.NONE in state:
        return ""
    check = tr("No key has been selected for a long time: see whether the person still can.")
    line = tr("Asking you to come.") if Request.COME in state else check
    return f"{line} {capitalised(language.fault(unheard))}." if unheard else line
