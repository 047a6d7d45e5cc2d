import io
import sys

import pytest

from striate.cli import main


def test_a_name_beyond_the_code_page_is_printed_as_escapes(eeg, tmp_path, monkeypatch):
    printed = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", printed)
    with pytest.raises(SystemExit) as ended:
        main(["export", str(eeg / "jfpm12-s01.npz"), str(tmp_path / "मीरा.npz")])
    assert not ended.value.code
    assert b"\\u092e" in printed.buffer.getvalue()
