#!/usr/bin/env bash
# Install the edge in an arm64 Debian root, as on a Pi, and have it decode real EEG under QEMU.
# With BRAINFLOW_SOURCE set to a folder of its source, BrainFlow is built too, which takes hours.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/debian.sh"

eeg=$(real_eeg)
need qemu-user-static
new_root arm64 systemd udev python3
add_sources aarch64 -r "$checkout/edge/deploy/requirements.txt" brainflow
brainflow=none
if [[ -n ${BRAINFLOW_SOURCE:-} ]]; then
    cp -r "$BRAINFLOW_SOURCE" "$root/srv/brainflow"
    brainflow=/srv/brainflow
fi

step "Installing"
inside /srv/striate/edge/deploy/install.sh --brainflow "$brainflow"
step "Decoding"
cd "$checkout"
python -m tests.emulated.arm64_checks "$root" "$eeg"
step "Uninstalling"
inside /opt/striate/uninstall.sh --purge
left=$(find "$root"/{etc,opt,usr/local,var/lib} -name '*striate*')
[[ -z $left ]] || { echo "Left behind: $left" >&2 && exit 1; }
echo PASSED
