"""For tests of a mechanism, which must not depend on luck or take long."""

from dataclasses import replace

from striate.simulation import Participant, Traits

CLEAR = replace(Traits.of(0, "strong"), response=6.0)
"""A response larger than any that was recorded. Measure nothing with it."""


def clear_participant(**options):
    return Participant(traits=CLEAR, **options)
