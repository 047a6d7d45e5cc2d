"""Runs `striate`, or any Python program, in a process of its own.

Starting up is most of a short command's time. So on Linux each is forked from a process that has
done what `tests/warm.py` says, and has run nothing else.
"""

import atexit
import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import forkserver
from pathlib import Path
from unittest.mock import patch

_ROOT = Path(__file__).parents[1]


def run(*arguments):
    """A `CompletedProcess` of `python *arguments`, with the text that it printed."""
    with start(*arguments) as process, ThreadPoolExecutor(1) as pool:
        try:
            errors = pool.submit(process.stderr.read)
            texts = process.stdout.read(), errors.result()
            return subprocess.CompletedProcess(arguments, process.wait(), *texts)
        finally:
            process.kill()


def output(*arguments):
    """What it printed, if it succeeded."""
    done = run(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def start(*arguments):
    """Like a `Popen` of `python *arguments` with pipes of text. The first is "-m" or "-c"."""
    arguments = list(map(str, arguments))
    if sys.platform == "linux":
        return Forked(arguments)
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    folders = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": folders}
    return subprocess.Popen([sys.executable, *arguments], text=True, env=environment, **pipes)


class Forked:
    def __init__(self, arguments):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.warm"])
        # Whatever has a test's home in its environment is ended with that test.
        with patch.dict(os.environ, STRIATE_HOME=os.devnull):
            forkserver.ensure_running()
        ours, theirs = zip(*(context.Pipe(duplex=False) for _ in range(2)), strict=True)
        self._process = context.Process(target=_main, args=(arguments, dict(os.environ), theirs))
        self._process.start()
        self.stdout, self.stderr = (os.fdopen(os.dup(end.fileno())) for end in ours)
        for end in *ours, *theirs:
            end.close()
        self.kill = self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.poll() is not None, f"it still runs after {timeout} s"
        return self.poll()

    def send_signal(self, number):
        os.kill(self._process.pid, number)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stdout.close()
        self.stderr.close()
        self.wait()


def _main(arguments, environment, pipes):
    os.environ.clear()
    os.environ.update(environment)
    for number, pipe in enumerate(pipes, 1):
        os.dup2(pipe.fileno(), number)
        pipe.close()
    sys.stdout = os.fdopen(1, "w", closefd=False)
    sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    how, what, *rest = arguments
    sys.argv = [what, *rest]
    try:
        if how == "-m":
            runpy.run_module(what, run_name="__main__")
        else:
            exec(what, {"__name__": "__main__"})
    finally:
        atexit._run_exitfuncs()
