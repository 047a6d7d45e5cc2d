#!/usr/bin/env bash
# Install Striate as a service on Raspberry Pi OS or Debian. See docs/tutorials/pi.md.
set -euo pipefail
umask 022

usage() {
    cat <<'END'
Usage: sudo edge/deploy/install.sh [OPTION]...

Without options this installs the edge alone, for a host on the network. Run it again to upgrade
or to change the options: those of the last run count. Pairings, models and profiles are kept.

  --standalone        install the host too, and boot into the speller
  --link LINK         how a host reaches the edge; may be given several times
                        tls         the network (the default, unless standalone)
                        usb         the Pi's device port, as bulk endpoints
                        usb-serial  the Pi's device port, as a serial port
                        or an address, such as serial:///dev/serial0
  --keyboard          be a USB keyboard and mouse for another computer
  --spi               turn the Pi's SPI pins on, for a PiEEG
  --lsl               add Lab Streaming Layer, for other amplifiers and for output
  --brainflow SOURCE  build BrainFlow from this folder in place of fetching it; "none" skips it
END
}

deploy=$(cd "$(dirname "$0")" && pwd)
# shellcheck source-path=SCRIPTDIR
source "$deploy/system.sh"
venv=$prefix/venv
brainflow_repository=https://github.com/brainflow-dev/brainflow.git
brainflow_version=5.24.0

standalone='' keyboard='' spi='' lsl='' brainflow='' links=()

read_options() {
    while (($#)); do
        case $1 in
        --standalone) standalone=yes ;;
        --keyboard) keyboard=yes ;;
        --spi) spi=yes ;;
        --lsl) lsl=yes ;;
        --link | --brainflow)
            (($# > 1)) || fail "$1 needs a value: see --help"
            if [[ $1 == --link ]]; then links+=("$2"); else brainflow=$2; fi
            shift
            ;;
        -h | --help) usage && exit ;;
        *) fail "there is no option $1: see --help" ;;
        esac
        shift
    done
    plan "$standalone" "$keyboard" "${links[@]}"
    if [[ -n $brainflow && $brainflow != none && ! -f $brainflow/tools/build.py ]]; then
        fail "$brainflow has no tools/build.py: give --brainflow the top folder of BrainFlow's source"
    fi
}

check_machine() {
    ((EUID == 0)) || fail "this needs root: run it with sudo"
    hash apt-get systemctl 2>/dev/null || fail "this needs Raspberry Pi OS or Debian"
    architecture=$(dpkg --print-architecture)
    [[ $architecture == arm64 || $architecture == amd64 ]] ||
        fail "this system is $architecture: install the 64-bit Raspberry Pi OS"
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "this needs Python 3.11 or later: install Raspberry Pi OS 12 (bookworm) or later"
    if [[ -n $standalone && -L /etc/systemd/system/display-manager.service ]]; then
        fail "a desktop would take the speller's screen: use Raspberry Pi OS Lite, or first run" \
            "systemctl disable display-manager"
    fi
}

install_packages() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    step "Installing ${missing[*]}"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" \
        >/dev/null
}

pip() { "$venv/bin/python" -m pip --quiet --disable-pip-version-check --no-cache-dir "$@"; }

# The edge alone lacks the host's libraries on purpose, which pip would call a conflict.
pip_install() { pip install --no-warn-conflicts "$@"; }

brainflow_loads() {
    "$venv/bin/python" -P -c 'from striate_edge.sources.library import brainflow; brainflow()' \
        2>/dev/null
}

# BrainFlow's wheel installs anywhere but holds libraries for x86-64 only.
install_brainflow() {
    if [[ $brainflow == none ]] || { [[ -z $brainflow ]] && brainflow_loads; }; then
        return
    elif [[ -z $brainflow && $architecture == amd64 ]]; then
        pip_install brainflow
        return
    fi
    local tag
    provide_memory "$work/swap"
    install_packages cmake g++ git libdbus-1-dev make pkg-config
    if [[ -n $brainflow ]]; then
        cp -r "$brainflow/." "$work/brainflow"
    else
        if ! tag=$(release_tag "$brainflow_repository" "$brainflow_version") ||
            ! git clone --quiet --depth 1 --branch "$tag" "$brainflow_repository" "$work/brainflow"; then
            fail "BrainFlow's source cannot be fetched: copy it here, and give its folder to --brainflow"
        fi
        [[ $tag == "$brainflow_version" ]] || echo "BrainFlow has no tag $brainflow_version: using $tag"
    fi
    step "Building BrainFlow, which is slow and is done once"
    # A compiler can take most of a gigabyte, and a Zero 2 W has half of one.
    local jobs=$(($(memory_mb MemAvailable) / build_mb))
    jobs=$((jobs < 1 ? 1 : jobs > $(nproc) ? $(nproc) : jobs))
    if ! python3 "$work/brainflow/tools/build.py" --ble --build-periphery --num-jobs "$jobs" \
        >"$work/brainflow.log" 2>&1; then
        tail -n 20 "$work/brainflow.log" >&2
        fail "BrainFlow did not build: if the compiler was killed, add swap and run this again"
    fi
    pip_install setuptools
    pip_install --force-reinstall --no-deps "$work/brainflow/python_package"
    brainflow_loads || fail "BrainFlow was built but does not load: run $venv/bin/striate-edge doctor"
}

# The wheel is built before anything is replaced, so a failure leaves the old Striate running.
install_striate() {
    step "Building Striate"
    # A new release of the system brings a new Python, which the old environment does not fit.
    pip --version >/dev/null 2>&1 || python3 -m venv --clear "$venv"
    mkdir "$work/striate"
    cp -r "$deploy"/../../{host,edge,native,protocol,pyproject.toml,README.md,LICENSE} "$work/striate"
    pip wheel --no-deps --wheel-dir "$work" "$work/striate"
    pip_install --requirement "$deploy/requirements.txt"
    pip_install --force-reinstall --no-deps "$work"/striate-*.whl
    install_brainflow
    # pylsl has no library for ARM, and borrows that of mne-lsl, whose own needs are left out.
    [[ -z $lsl ]] || pip_install --no-deps pylsl mne-lsl
    if [[ -n $standalone ]]; then
        step "Installing the host's libraries"
        pip_install "$work"/striate-*.whl
    fi
}

add_user() {
    id striate &>/dev/null ||
        useradd --system --user-group --home-dir "$state" --shell /usr/sbin/nologin striate
    install -d -m 700 -o striate -g striate "$state"
    local group
    for group in audio bluetooth dialout gpio plugdev render spi video; do
        if getent group "$group" >/dev/null; then usermod --append --groups "$group" striate; fi
    done
}

start_services() {
    systemctl --quiet enable "${units[@]}"
    systemd_runs || return 0
    systemctl daemon-reload
    udevadm control --reload
    udevadm trigger --subsystem-match=usb --subsystem-match=usb-serial --subsystem-match=tty
    systemctl start "${units[@]}" || fail "a service did not start: see journalctl -u 'striate-*'"
}

read_options "$@"
check_machine
# Not in /tmp, which may be in memory.
work=$(mktemp -d /var/tmp/striate.XXXXXX)
trap '[[ ! -e $work/swap ]] || swapoff "$work/swap" || true; rm -rf "$work"' EXIT
export TMPDIR=$work
install_packages gcc kmod libc6-dev libusb-1.0-0 python3-dev python3-venv
if [[ -n $standalone ]]; then
    install_packages alsa-utils dbus espeak-ng fonts-dejavu-core kbd libegl1 libfontconfig1 libgl1 \
        libgl1-mesa-dri libgles2 libpam-systemd libxrandr2 libxrender1 xauth xserver-xorg-core \
        xserver-xorg-input-libinput fonts-lohit-deva fonts-wqy-microhei
fi
install_striate
step "Setting up the services"
add_user
stop_services
write_files
start_services

step "Striate is installed; check it with: striate-edge doctor"
[[ $listen != *tls://* ]] || echo "Let a host in with: striate-edge pair"
if [[ -n $gadget && -z $(ls -A /sys/class/udc 2>/dev/null) ]]; then
    echo "Reboot to turn the USB port into a device port."
fi
if [[ -n $spi && ! -e /dev/spidev0.0 ]]; then
    echo "Reboot to turn SPI on."
fi
