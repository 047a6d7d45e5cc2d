"""The English messages that a language file translates.

python -m tests.host.language.messages [CODE]    prints those that the language lacks, as TOML
"""

import ast
import json
import sys
from pathlib import Path

import striate
from striate.bedside.writing.keys import OFFERS, Action
from striate.language import load_language

_LOOK_UPS = {"tr", "_tr", "translatable"}
_LABELLED_OTHERWISE = {
    Action.BLANK,
    Action.CHARACTER,
    *OFFERS,
    Action.PHRASE,
    Action.OPEN,
    Action.PLACE,
    Action.GROUP,
    Action.REGION,
}


def english_messages():
    """The keys' labels, and every literal that the source passes to a look-up."""
    messages = [action.value for action in Action if action not in _LABELLED_OTHERWISE]
    for path in sorted(Path(striate.__file__).parent.rglob("*.py")):
        source = path.read_text("utf-8")
        if not any(f"{name}(" in source.replace("str(", "") for name in _LOOK_UPS):
            continue
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and node.args:
                name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                if name in _LOOK_UPS and isinstance(node.args[0], ast.Constant):
                    messages.append(node.args[0].value)
    return list(dict.fromkeys(messages))


if __name__ == "__main__":
    known = load_language(sys.argv[1]).messages if sys.argv[1:] else {}
    for message in english_messages():
        if message not in known:
            print(f'{json.dumps(message, ensure_ascii=False)} = ""')
