# shellcheck shell=bash disable=SC2034
# Sourced by the checks that are too slow for CI.

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
checkout=$(dirname "$(dirname "$here")")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/striate-emulated

step() { printf '\n== %s\n' "$*"; }

# need PACKAGE...: install on this machine those that it lacks.
need() {
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    if ((${#missing[@]})); then
        ((EUID == 0)) || as_root=(sudo)
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}"
    fi
}

# The folder of real EEG.
real_eeg() {
    local folder=${STRIATE_EEG:-$checkout/../shared/eeg}
    if [[ ! -d $folder ]]; then
        echo "There is no real EEG in $folder: point STRIATE_EEG at it" >&2
        return 1
    fi
    realpath "$folder"
}

# wheel TAG: the newest one in dist/.
wheel() { find "$checkout/dist" -name "striate-*-$1.whl" | sort --version-sort | tail -n 1; }
