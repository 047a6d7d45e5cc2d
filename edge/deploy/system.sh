# shellcheck shell=bash disable=SC2034,SC2154
# What install.sh and uninstall.sh share: every file that Striate puts on the system.
# They set $deploy to this folder. Files go under $DESTDIR, if that is set.

prefix=${DESTDIR:-}/opt/striate
etc=${DESTDIR:-}/etc
commands=${DESTDIR:-}/usr/local/bin
state=${DESTDIR:-}/var/lib/striate
boot_config=${DESTDIR:-}/boot/firmware/config.txt
all_units=(striate-speller.service striate-screen.service striate-edge.service striate-gadget.service)
# Compiling BrainFlow takes 610 MB at its peak.
build_mb=900

step() { echo "== $*"; }

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

systemd_runs() { [[ -d /run/systemd/system ]]; }

# plan STANDALONE KEYBOARD LINK...: set $units, $listen (the edge's flags) and $gadget (its functions).
plan() {
    local standalone=$1 keyboard=$2 link addresses=() functions=()
    shift 2
    [[ -n $standalone || $# -gt 0 ]] || set -- tls
    [[ -z $standalone ]] || set -- tcp://127.0.0.1 "$@"
    for link; do
        case $link in
        tls) link=tls://0.0.0.0 ;;
        usb | usb://) link=usb:// functions+=(ffs.striate) ;;
        usb-serial) link=serial:///dev/ttyGS0 functions+=(acm.striate) ;;
        esac
        [[ $link =~ ^(usb://|tcp://127\.0\.0\.1(:[0-9]+)?|(tls|serial)://[][A-Za-z0-9_.:/?=-]+)$ ]] ||
            fail "--link is '$link': it must be tls, usb, usb-serial, tls://IP[:PORT]," \
                "serial://DEVICE[?baud=N] or tcp://127.0.0.1[:PORT]"
        [[ " ${addresses[*]} " != *" $link "* ]] || fail "the link $link is given twice: leave one out"
        addresses+=("$link")
    done
    [[ -z $keyboard ]] || functions+=(hid.keyboard hid.mouse)
    listen=${addresses[*]/#/--listen } gadget=${functions[*]}
    units=(striate-edge.service)
    [[ -z $gadget ]] || units+=(striate-gadget.service)
    [[ -z $standalone ]] || units+=(striate-screen.service striate-speller.service)
}

stop_services() {
    local unit
    for unit in "${all_units[@]}"; do
        if [[ -e $etc/systemd/system/$unit ]]; then
            if systemd_runs; then systemctl stop "$unit"; fi
            systemctl --quiet disable "$unit"
        fi
    done
}

remove_files() {
    rm -f "${all_units[@]/#/$etc/systemd/system/}" "$etc"/udev/rules.d/6[01]-striate*.rules \
        "$etc/striate/edge.conf" "$etc/X11/xorg.conf.d/60-striate.conf" "$commands"/striate{,-edge}
    if [[ -f $boot_config ]]; then
        sed -i '/^# Begin Striate/,/^# End Striate/d' "$boot_config"
    fi
}

# Leaves the files that `plan` asks for, and none from an earlier plan.
write_files() {
    remove_files
    install -D -m 755 -t "$prefix" "$deploy"/{gadget,screen,uninstall}.sh
    install -m 644 -t "$prefix" "$deploy/system.sh"
    install -D -m 644 -t "$etc/systemd/system" "${units[@]/#/$deploy/}"
    install -D -m 644 -t "$etc/udev/rules.d" "$deploy"/*.rules
    install -D -m 755 "$deploy/command.sh" "$commands/striate-edge"
    mkdir -p "$etc/striate"
    printf '# Written anew by install.sh.\nLISTEN="%s"\nGADGET="%s"\n' "$listen" "$gadget" \
        >"$etc/striate/edge.conf"
    if [[ ${units[*]} == *speller* ]]; then
        install -m 755 "$deploy/command.sh" "$commands/striate"
        install -D -m 644 "$deploy/xorg.conf" "$etc/X11/xorg.conf.d/60-striate.conf"
        [[ -e $etc/striate/speller.conf ]] || install -m 644 -t "$etc/striate" "$deploy/speller.conf"
    fi
    local boot=()
    [[ -z $gadget ]] || boot+=('dtoverlay=dwc2,dr_mode=peripheral')
    # A dtparam line belongs to the last overlay, unless an empty dtoverlay line has ended that.
    [[ -z ${spi:-} ]] || boot+=(dtoverlay= dtparam=spi=on)
    if [[ ${#boot[@]} -gt 0 && -f $boot_config ]]; then
        [[ -z $(tail -c 1 "$boot_config") ]] || echo >>"$boot_config"
        printf '%s\n' '# Begin Striate' '[all]' "${boot[@]}" '# End Striate' >>"$boot_config"
    fi
}

# release_tag REPOSITORY VERSION: that tag, or else the newest release below it.
release_tag() {
    {
        git ls-remote --tags --refs "$1" | sed -n 's|.*refs/tags/\([0-9]*\.[0-9]*\.[0-9]*\)$|\1|p'
        echo "$2.0"
    } | sort --version-sort | grep -F -x -B 1 "$2.0" | grep -F -x -v "$2.0"
}

# memory_mb FIELD...: the sum of these in /proc/meminfo.
memory_mb() {
    awk -v fields=" $* " 'index(fields, " " substr($1, 1, length($1) - 1) " ") { kb += $2 }
        END { print int(kb / 1024) }' "${DESTDIR:-}/proc/meminfo"
}

# provide_memory FILE: if there is too little to build BrainFlow, add FILE as swap.
provide_memory() {
    local free_mb
    free_mb=$(memory_mb MemAvailable SwapFree)
    ((free_mb < build_mb)) || return 0
    step "Adding swap for the build, as only $free_mb MB of memory and swap are free"
    if ! { fallocate --length 1G "$1" && chmod 600 "$1" && mkswap --quiet "$1" && swapon "$1"; }; then
        rm -f "$1"
        fail "building BrainFlow needs $build_mb MB, but $free_mb MB are free and swap cannot be" \
            "added: free a gigabyte on the card, or add swap yourself, and run this again"
    fi
}
