"""What a channel's name says: which electrode it is, or that it is no EEG."""

import re
from collections.abc import Sequence

_SITE = r"[ABCFIMNOPT]{1,3}(?:Z|\d{1,2}H?)"
_COMMON = r"REF\w*|LE|RE|AVG?|AVR|AR|CAR|CMS|GND|G\d|0"
_ELECTRODE = re.compile(
    rf"(?:EEG[ _.:-]*)?([ABCFIMNOPT]{{1,3}})(Z|\d{{1,2}}H?)\.*(?: ?[-_:] ?(?:{_COMMON}))?", re.I
)
_DERIVATION = re.compile(rf"((?:EEG[ _.:-]*)?{_SITE}) ?[-:] ?({_SITE}|[AM]1\+?[AM]2)", re.I)
_EAR = re.compile(r"([AM][12]\+?)+", re.IGNORECASE)
_ROLES = (
    ("other", r"^(event|marker)[ _]?(date|duration|index)|^markertype|^sampl\w*[ _]rate|^adc_"),
    (
        "marker",
        r"marker|trig|event|^sti(m|\b)|label|annot|^(status|target|class|condition|elements)",
    ),
    ("time", r"time|^(t|sec(ond)?s?|ms|unix.*|zeit.*)$"),
    ("counter", r"index|count|^pack|^(samples?|idx|n|no|nr|seq\w*|unnamed.*|)$"),
    ("other", r"^(acc|gyro|magn|batt|ppg|other|not.used|digital|analog|photo|valid|epoch|trial)"),
    ("other", r"^(block|temp|interp|hsi|headband|(raw)?cq|eq|pow|mot|pm\.)|E[OCK]G|quality"),
    ("other", r"^(delta|theta|alpha|beta|gamma)_"),
)
_OTHER_SENSORS = re.compile(
    r"E[OCKM]G|^(resp|gsr|eda|sp?a?o2|pulse|pleth|heart|sync|fw|imp|contact|rssi|blink|poor.?sig)"
    r"|^(attention|meditation|raw.?cq|motion|quaternion|[xyz]([ _]?dir)?$)|[ _.](cq|imp\w*)$",
    re.IGNORECASE,
)


def role(name: str) -> str:
    """`marker`, `time`, `counter`, `other` or `signal`, by what amplifiers' programs write."""
    found = (kind for kind, pattern in _ROLES if re.search(pattern, name, re.IGNORECASE))
    return next(found, "signal")


def names_no_eeg(name: str) -> bool:
    return not is_electrode(name) and (role(name) != "signal" or bool(_OTHER_SENSORS.search(name)))


def is_electrode(name: str) -> bool:
    return any(pattern.fullmatch(name.strip()) for pattern in (_ELECTRODE, _DERIVATION))


def spelt(name: str) -> str:
    """`OZ`, `oz.` and `EEG Oz-REF` are all `Oz`; names that are no electrode's stay."""
    if not (match := _ELECTRODE.fullmatch(name.strip())):
        return name.strip()
    return match[1].upper().replace("FP", "Fp") + match[2].lower()


def all_spelt(names: Sequence[str]) -> tuple[str, ...]:
    """Also without a reference that they share, or that is an ear: `O1-Pz`, `O2-Pz` and `C3-A2`
    are `O1`, `O2` and `C3`. The pairs of a bipolar chain keep both electrodes."""
    pairs = [_DERIVATION.fullmatch(name.strip()) for name in names]
    references = {pair[2].casefold() for pair in pairs if pair and not _EAR.fullmatch(pair[2])}
    short = [spelt(pair[1] if pair else name) for pair, name in zip(pairs, names, strict=True)]
    whole = tuple(map(spelt, names))
    return tuple(short) if len(references) < 2 and len(set(short)) == len(set(whole)) else whole
