# Sourced by the scripts that need another Rust, another target, or a program from conda-forge.
# What it installs is kept in $tools, outside the checkout.

tools=${COMMAND_BUFFER_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/command-buffer}

# Runs a command while no other script installs anything, since CI runs two side by side.
alone() {
    mkdir -p "$tools"
    {
        ! command -v flock >/dev/null || flock 9
        "$@"
    } 9>"$tools/.lock"
}

# `from_conda NAME PACKAGE...` installs the packages in $tools/NAME, unless they are there.
from_conda() { alone install_from_conda "$@"; }

install_from_conda() {
    local prefix=$tools/$1
    shift
    [ "$(cat "$prefix/.packages" 2>/dev/null)" != "$*" ] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "Install micromamba, and run this again. It is to fetch from conda-forge: $*" >&2
        exit 1
    fi
    echo "Installing with micromamba, in $prefix: $*" >&2
    rm -rf "$prefix"
    micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge "$@" >&2
    echo "$*" >"$prefix/.packages"
}

# `use_rust VERSION [TARGET...]` makes `cargo` that release, with those targets, for the rest of the
# script. It comes from rustup where that can fetch it, and from conda-forge otherwise.
use_rust() {
    local version=$1 name="rust-$*" target targets=() packages=()
    shift
    name=${name// /-}
    for target in "$@"; do
        targets+=(--target "$target")
        packages+=("rust-std-$target=$version")
    done
    if [ ! -d "$tools/$name" ] &&
        alone rustup toolchain install "$version" --profile minimal --component clippy --no-self-update \
            ${targets[@]+"${targets[@]}"} >/dev/null 2>&1; then
        export RUSTUP_TOOLCHAIN=$version
        return 0
    fi
    from_conda "$name" "rust=$version" ${packages[@]+"${packages[@]}"}
    export PATH="$tools/$name/bin:$PATH"
}
