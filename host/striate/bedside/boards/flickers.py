"""Runs a board on the flickers that a person's model knows, whichever board that was made on."""

import numpy as np

from striate.arrays import Floats, Ints
from striate.bedside.boards.layout import Layout
from striate.paradigms import Paradigm, load_paradigm
from striate.selection import Learner, Selector
from striate.selection.cross_dealing import CrossDealer
from striate.selection.dealing import Dealer
from striate.selection.row_delay import RowDelay
from striate.selection.separation import LEAST_FLICKERS, Separation
from striate_protocol.model import Model, ModelError


def flickers_of(model: Model, layout: Layout) -> Paradigm:
    """The paradigm whose targets the model scores. Raises if the board cannot show them."""
    own = layout.paradigm
    known = load_paradigm(model.info.paradigm) if model.info.paradigm else own
    dealt = own.plain and known.plain and type(own.flicker) is type(known.flicker)
    same = not own.plain and (known.name, len(known.targets)) == (own.name, layout.count)
    if len(known.targets) != len(model.info.target_labels) or not (dealt or same):
        raise ModelError("these keys flicker unlike those that were calibrated: calibrate again")
    return known if dealt else own


def dealer_for(layout: Layout, flickers: int | None = None) -> Dealer:
    """For a board that is dealt, and a model of so many `flickers`: by default the board's own."""
    if layout.paradigm.plain:
        return Dealer(layout.paradigm.targets, flickers or layout.count)
    return CrossDealer(layout.paradigm, layout.in_use)


def selector_for(layout: Layout, model: Model, learner: Learner | None = None) -> Selector:
    """It deals the flickers, unless the board's keys are told apart by their own."""
    flickers, dealer, row_delay = flickers_of(model, layout), None, None
    if layout.dealt:
        dealer = dealer_for(layout, len(flickers.targets))
        # A cold start learns its flickers wherever they are shown.
        row_delay = RowDelay(
            _heights(layout.paradigm), _heights(flickers) * (model.info.decoder != "cold")
        )
    selector = Selector(
        layout.count, learner, model.info.rate_hz, dealer=dealer, row_delay=row_delay
    )
    selector.use(model)
    return selector


def harshest_deal(layout: Layout) -> Ints | None:
    """The board as a weak signal gets it, with the most keys in step; None if it is not dealt."""
    if not layout.dealt:
        return None
    dealer, count = dealer_for(layout), layout.count
    patches = np.array([target.patch for target in layout.paradigm.targets])
    dealer.available &= patches % max(1, len(layout.paradigm.patches) // LEAST_FLICKERS) == 0
    return dealer.deal(np.full(count, 1 / count), 0.0, Separation.unknown(count))


def _heights(paradigm: Paradigm) -> Floats:
    return np.array([target.gaze_deg[1] for target in paradigm.targets])
