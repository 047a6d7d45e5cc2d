#!/usr/bin/env bash
# Install a wheel, then the committed tree by git+file:// with no compiler, each into a new
# environment outside the checkout, and run the demo from each.
set -euo pipefail
checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export STRIATE_HOME=$scratch/home

run_demo() {
  "$1/bin/striate" demo --headless --json | tee result.json
  "$1/bin/python" -c 'import json, sys; sys.exit(json.load(open("result.json"))["accuracy"] < 0.9)'
}

"${PYTHON:-python3}" -m venv from-wheel
from-wheel/bin/pip wheel --quiet --no-deps --wheel-dir wheels "$checkout"
from-wheel/bin/pip install --quiet wheels/striate-*.whl
run_demo from-wheel

"${PYTHON:-python3}" -m venv from-git
CC=no-such-compiler from-git/bin/pip install --quiet "git+file://$checkout"
run_demo from-git
