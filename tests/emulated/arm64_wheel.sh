#!/usr/bin/env bash
# Have the aarch64 wheel decode real EEG under QEMU, beside the x86-64 wheel. It needs no root:
# Debian's arm64 Python is only unpacked.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"

eeg=$(real_eeg)
need qemu-user
root=$cache/arm64-python

make_root() {
    step "Unpacking Debian's arm64 Python, which is kept in $root"
    local apt=$root/apt package
    rm -rf "$root"
    mkdir -p "$apt"/{lists,archives}/partial
    touch "$apt/status"
    local options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::Cache=$apt"
        -o "Dir::State::Lists=$apt/lists" -o "Dir::State::Status=$apt/status")
    apt-get "${options[@]}" update
    apt-get "${options[@]}" install -y --download-only --no-install-recommends python3 libstdc++6
    for package in "$apt"/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    rm -r "$apt"
    touch "$root/ready"
}

[[ -e $root/ready ]] || make_root
step "Installing"
version=$(readlink "$root/usr/bin/python3" | tr -d '[:alpha:]')
uv pip install --quiet --python-platform aarch64-manylinux_2_36 --python-version "$version" \
    --only-binary :all: --target "$root/site" --no-deps --reinstall-package striate \
    "$(wheel manylinux2014_aarch64)" pylsl mne-lsl
uv pip install --quiet --python-platform aarch64-manylinux_2_36 --python-version "$version" \
    --only-binary :all: --target "$root/site" --requirements "$checkout/edge/deploy/requirements.txt"
[[ -d $cache/x86 ]] || uv venv --quiet --python "$(command -v python)" "$cache/x86"
uv pip install --quiet --python "$cache/x86" --reinstall-package striate "$(wheel manylinux2014_x86_64)"

step "Decoding"
cd "$checkout"
"$cache/x86/bin/python" -m tests.emulated.arm64_wheel_checks "$root" "$eeg"
echo PASSED
