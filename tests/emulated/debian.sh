# shellcheck shell=bash
# Sourced by the scripts beside it: Debian roots to install Striate in, as on a new Pi.
# Packages come from wherever this machine's apt and pip get theirs.

# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
# Raspberry Pi OS is built on this release, whose Python is the oldest that Striate runs on.
suite=bookworm python_version=3.11

if ((EUID)); then
    exec sudo --preserve-env env "PATH=$PATH" "$0" "$@"
fi
mkdir -p "$cache"
scratch=$(mktemp -d "$cache/run.XXXXXX")
trap 'rm -rf --one-file-system "$scratch"' EXIT
root=$scratch/root

inside() { "$here/enter.sh" "$root" "$@"; }

mirror() {
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# new_root ARCHITECTURE PACKAGE...: a fresh $root. The base system is made once, and kept.
new_root() {
    local architecture=$1 base
    shift
    base=$cache/$suite-$architecture-$(cksum <<<"$*" | cut -d' ' -f1)
    need debootstrap
    if [[ -d $base ]]; then
        cp -a "$base" "$root"
        return
    fi
    step "Making a Debian $suite $architecture root, which is kept in $cache"
    [[ -n $(mirror) ]] || apt-get update -qq
    if [[ -z $(mirror) ]]; then
        echo "apt here has no Debian source: run this on Debian, or in a Debian container" >&2
        exit 1
    fi
    local proxy=${http_proxy:-}
    eval "$(apt-config shell proxy Acquire::http::Proxy)"
    http_proxy=$proxy debootstrap --foreign --variant=minbase --arch="$architecture" \
        "$suite" "$root" "$(mirror)" >/dev/null
    # The first stage has made the device nodes, which a user namespace cannot.
    inside env container=lxc /debootstrap/debootstrap --second-stage >/dev/null
    echo "deb $(mirror) $suite main" >"$root/etc/apt/sources.list"
    [[ -z $proxy ]] || echo "Acquire::http::Proxy \"$proxy\";" >"$root/etc/apt/apt.conf.d/proxy"
    cp /etc/hosts /etc/resolv.conf "$root/etc/"
    install -D -t "$root/etc/ssl/certs" -m 644 /etc/ssl/certs/ca-certificates.crt
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
    inside apt-get update -qq
    inside env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    cp -a "$root" "$scratch/base"
    mv "$scratch/base" "$base"
}

# add_sources MACHINE PIP_ARGUMENT...: the checkout in /srv/striate, and in /srv/wheels what the
# root's pip will ask for, since only this machine's pip knows where to get it.
add_sources() {
    local machine=$1 glibc platforms=()
    shift
    mkdir -p "$root/srv/striate"
    git -C "$checkout" -c safe.directory="$checkout" ls-files -z --cached --others --exclude-standard |
        tar -C "$checkout" --null --ignore-failed-read -T - -c | tar -C "$root/srv/striate" -x
    for glibc in 2014 _2_{17..36}; do
        platforms+=(--platform "manylinux${glibc}_$machine")
    done
    python -m pip download --quiet --dest "$root/srv/wheels" --only-binary :all: \
        --python-version "$python_version" "${platforms[@]}" \
        -r <(requirements build-system requires) "$@"
}

# requirements TABLE KEY: a list in pyproject.toml, one a line.
requirements() {
    python -c 'import sys, tomllib
print(*tomllib.load(sys.stdin.buffer)[sys.argv[1]][sys.argv[2]], sep="\n")' "$@" \
        <"$checkout/pyproject.toml"
}
