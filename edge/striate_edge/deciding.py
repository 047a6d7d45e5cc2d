"""Between a trial's messages and the engine. A rehearsal without an edge process uses it too."""

from msgspec import structs

from striate_native import Engine, EngineError, Outcome, Result
from striate_protocol import messages as m

_OUTCOMES = {Outcome.SELECTED: "selected", Outcome.UNSURE: "unsure", Outcome.IDLE: "idle"}


def start(engine: Engine, announce: m.Announce, sample: float, rate_hz: float) -> Result:
    """Raises `EngineError` if the engine cannot take the trial."""
    if (weighing := _weighing(engine, announce)) is None:
        return engine.start(sample, announce.prior)
    try:
        log_prior = m.unpack_table(len(weighing.shifts_s), weighing.log_prior)
    except m.MessageError as error:
        raise EngineError(f"the trial's prior is damaged: {error}") from None
    analysis_hz = rate_hz / engine.decimation
    shifts = [shift_s * analysis_hz for shift_s in weighing.shifts_s]
    longest = None if weighing.longest_s is None else round(weighing.longest_s * analysis_hz)
    return engine.weigh(sample, shifts, log_prior, weighing.log_rest, weighing.threshold, longest)


def window_s(engine: Engine, rate_hz: float) -> float:
    return engine.result.window * engine.decimation / rate_hz


def decision(engine: Engine, announce: m.Announce, rate_hz: float) -> m.Decision:
    """How the engine's trial ended."""
    result, trial = engine.result, announce.trial
    if (outcome := _OUTCOMES.get(result.outcome)) is None:
        return m.Decision(trial, None, "void", result.reason)
    seconds = window_s(engine, rate_hz)
    ended = m.Decision(trial, result.target, outcome, result.reason, result.confidence, seconds)
    if _weighing(engine, announce) is None:
        return ended
    return m.Evidence(**structs.asdict(ended), scores=m.pack_table(engine.evidence()))


def _weighing(engine: Engine, announce: m.Announce) -> m.Weighing | None:
    return announce.weighing if isinstance(announce, m.Weigh) and engine.weighs else None
