#!/usr/bin/env bash
# Usage: windows.sh [PYTEST_ARGUMENT]...
# Install the Windows wheel under Wine, use it, and run the tests, or those that are named.
# Wine shows nothing about vertical sync, sound, drivers or speed.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
# shellcheck source-path=SCRIPTDIR
source "$here/wine.sh"

eeg=$(real_eeg)
need wine64 wine libz-mingw-w64 xvfb xauth libgl1-mesa-dri fonts-dejavu-core fonts-lohit-deva \
    fonts-wqy-microhei
[[ ${IN_XVFB-} ]] || IN_XVFB=1 exec xvfb-run -a -s '-screen 0 2048x1280x24' "$0" "$@"
[[ -e $windows/ready ]] || make_windows
trap 'wineserver --kill || true' EXIT

step "Installing"
uv pip install --quiet --python-platform x86_64-pc-windows-msvc --python-version 3.12 \
    --only-binary :all: --target "$python/Lib/site-packages" \
    --requirements "$checkout/pyproject.toml" pip hypothesis psutil pylsl pytest pytest-timeout
cp /usr/share/fonts/truetype/{dejavu,lohit-devanagari,wqy}/*.tt? "$WINEPREFIX/drive_c/windows/Fonts"
cp "$here/wine_gaps.py" "$python/Lib/site-packages/sitecustomize.py"
windows_python -m pip --quiet install --no-index --no-compile --no-warn-script-location \
    --force-reinstall --no-deps "Z:$(wheel win_amd64)"

cd "$checkout"
export STRIATE_EEG=Z:$eeg
step "Using it"
windows_python -m tests.emulated.windows_checks
windows_python -m tests.emulated.windows_desktop
step "Testing"
windows_python -m pytest -q -p no:cacheprovider --timeout 900 "$@"
echo PASSED
