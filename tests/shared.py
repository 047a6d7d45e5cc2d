"""Costly fixtures that are built once in a run, however many workers it has."""

import os
import shutil

from filelock import FileLock


def built_once(tmp_path_factory, name, build):
    """A folder that `build` has filled. Nobody may change it afterwards."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with FileLock(folder.with_suffix(".lock")):
        if not (done := folder.with_suffix(".done")).exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            build(folder)
            done.touch()
    return folder
