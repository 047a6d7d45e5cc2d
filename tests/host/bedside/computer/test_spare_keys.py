from hypothesis import given
from hypothesis import strategies as st

from striate.bedside.computer.requests import ComputerError
from striate.bedside.computer.spare_keys import MOST_RUNS, remapped, runs

OWN = {1, 2}


@given(st.lists(st.integers(1, 12), max_size=40), st.integers(0, 3))
def test_text_is_typed_whole_on_the_spare_keys_or_not_at_all(keysyms, count):
    spare = dict.fromkeys(range(count), (0, 0))
    try:
        parts = runs(keysyms, OWN, 2 * count)
    except ComputerError:
        assert sum(keysym not in OWN for keysym in keysyms) > 2 * count * MOST_RUNS
        return
    assert [keysym for part in parts for keysym in part] == keysyms
    for needed in (set(part) - OWN for part in parts):
        spare |= (changes := remapped(spare, needed))
        assert needed <= {keysym for pair in spare.values() for keysym in pair}
        assert all(map(all, changes.values())) and not remapped(spare, needed)
