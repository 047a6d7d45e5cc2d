"""How to add an optional library, for error messages."""

import sys


def install_command(*packages: str) -> str:
    """It names the libraries and this interpreter, so it works however Striate was installed."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install {' '.join(packages)}"
