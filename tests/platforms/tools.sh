# shellcheck shell=bash
# What the scripts beside this file need, and how they say that it is missing.

UV=${UV:-uv}
export UV_PYTHON_DOWNLOADS=never

fail() {
    echo "$1" >&2
    exit 1
}

# need PROGRAM HINT
need() {
    command -v "$1" >/dev/null || fail "This needs $1 on the PATH: $2."
}

# from_conda_forge DIRECTORY WHAT ARGUMENTS...: installs there, unless that is done already.
from_conda_forge() {
    [[ -f $1/.installed ]] && return
    command -v micromamba >/dev/null ||
        fail "This needs $2. With micromamba on the PATH, it is installed from conda-forge."
    echo "Installing $2 from conda-forge into $1."
    rm -rf "$1"
    micromamba create --yes --quiet --prefix "$1" --channel conda-forge "${@:3}"
    touch "$1/.installed"
}

need "$UV" "make installs it, and so does pip install uv"
