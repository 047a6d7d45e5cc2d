#!/usr/bin/env bash
# Use Striate with the lowest version of each library that pyproject.toml allows.
# It is installed from the committed tree by its git URL.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/emulated/common.sh"

bin=$cache/lowest/bin
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export STRIATE_HOME=$scratch/home

step "Installing"
[[ -d $bin ]] || uv venv --quiet --python "$(command -v python)" "$cache/lowest"
uv pip compile --quiet --resolution lowest-direct --extra lsl --output-file lowest.txt \
    "$checkout/pyproject.toml" >/dev/null
uv pip sync --quiet --python "$bin/python" --only-binary :all: lowest.txt
uv pip install --quiet --python "$bin/python" --no-deps "git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)"
uv pip check --quiet --python "$bin/python"
uv pip tree --quiet --python "$bin/python" --package striate --depth 1

step "Using it"
for command in '' demo spell doctor evaluate; do
    "$bin/striate" ${command:+"$command"} --help | grep -c Usage >/dev/null
done
"$bin/striate" preview jfpm40 --output board.png
[[ -s board.png ]]
"$bin/striate-edge" doctor
"$bin/striate" demo --headless --json | tee demo.json
"$bin/python" -c 'import json, sys; sys.exit(json.load(open("demo.json"))["accuracy"] < 0.8)'
echo PASSED
