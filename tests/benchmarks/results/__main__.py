"""Measures sections of docs/results.md, and writes the page and the README's headlines.

    python -m tests.benchmarks.results                      # only writes, from the stored figures
    python -m tests.benchmarks.results accuracy stopping    # or: all
    python -m tests.benchmarks.results sentences --only cyton jfpm12-s01 --count 4 --into /tmp/trial

Each case is stored in data/ as soon as it is measured. The real EEG is in $STRIATE_EEG, and the
sentences in $STRIATE_TEXT.
"""

import argparse
from pathlib import Path

from tests.benchmarks.results.page import SECTIONS, body, results_page, with_headlines
from tests.benchmarks.results.section import HERE, ROOT, Size, product_commit, record, stored


def main(words=None):
    measured = {section.name: section for section in SECTIONS if section.cases}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("sections", nargs="*", help=f"all, or some of: {' '.join(measured)}")
    add("--only", nargs="+", default=[""], help="the cases whose names begin so")
    add("--resume", action="store_true", help="skip the cases that are stored for this commit")
    add("--seeds", type=int, help="for each recorded person")
    add("--count", type=int, help="sentences a seed, or minutes of onsets")
    add("--blocks", type=int, help="to learn from before writing sentences")
    add("--into", type=Path, default=HERE, help="a folder for a trial, which leaves the page alone")
    asked = parser.parse_args(words)
    names = measured if asked.sections == ["all"] else asked.sections
    if unknown := set(names) - set(measured):
        parser.error(f"there is no section {min(unknown)}: choose from {' '.join(measured)}")
    for section in map(measured.get, names):
        for case in (case for case in section.cases if case.startswith(tuple(asked.only))):
            before = stored(section, asked.into).get(case, {})
            if not (asked.resume and before.get("commit") == product_commit()):
                size = Size(asked.seeds, asked.count, asked.blocks)
                entry = record(section, case, size, asked.into)
                print(f"{section.name}, {case}: {entry['seconds']} s", flush=True)
        print(body(section, asked.into), flush=True)
    if asked.into == HERE:
        (ROOT / "docs/results.md").write_text(results_page(), "utf-8")
        readme = ROOT / "README.md"
        readme.write_text(with_headlines(readme.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
