# Sourced by the other scripts. `need GROUP...` installs what is missing of each group on Debian
# and Ubuntu, saying so first. Elsewhere it names what to install.

has_command() { command -v "$1" >/dev/null; }
has_library() { PATH="$PATH:/sbin:/usr/sbin" ldconfig -p 2>/dev/null | grep -F "$1" >/dev/null; }
has_file() {
    local pattern
    for pattern in "$@"; do compgen -G "$pattern" >/dev/null && return 0; done
    return 1
}

# Prints the Debian package of each thing that a group lacks.
missing_from() {
    case "$1" in
    build)
        has_command cc || echo build-essential
        ;;
    c++)
        has_command c++ || echo g++
        ;;
    driver) # Any vendor's will do.
        has_library libEGL.so.1 || echo libegl1
        has_library libGLESv2.so.2 || echo libgles2
        has_library libEGL_nvidia.so.0 || missing_from mesa
        ;;
    mesa)
        has_library libEGL_mesa.so.0 || echo libegl-mesa0
        has_file '/usr/lib*/dri/swrast_dri.so' '/usr/lib/*/dri/swrast_dri.so' || echo libgl1-mesa-dri
        ;;
    vulkan) # Mesa's package has the software driver.
        has_library libvulkan.so.1 || echo libvulkan1
        has_file '/usr/share/vulkan/icd.d/lvp_icd*.json' || echo mesa-vulkan-drivers
        ;;
    window)
        has_library libGL.so.1 || echo libgl1
        has_library libxkbcommon-x11.so.0 || echo libxkbcommon-x11-0
        has_library libXcursor.so.1 || echo libxcursor1
        has_library libXi.so.6 || echo libxi6
        ;;
    xvfb)
        has_command Xvfb || echo xvfb
        has_command xauth || echo xauth
        has_command xdotool || echo xdotool
        ;;
    wayland)
        has_command weston || echo weston
        has_library libwayland-egl.so.1 || echo libwayland-egl1
        has_library libxkbcommon.so.0 || echo libxkbcommon0
        ;;
    arm)
        has_command aarch64-linux-gnu-gcc || echo gcc-aarch64-linux-gnu
        has_file '/usr/aarch64-linux-gnu/lib*/libc.so' || echo libc6-dev-arm64-cross
        has_command qemu-aarch64 || echo qemu-user
        ;;
    node)
        has_command node || echo nodejs
        ;;
    wine)
        has_command wine || printf '%s\n' wine wine64
        has_command x86_64-w64-mingw32-gcc || echo gcc-mingw-w64-x86-64-win32
        ;;
    browser)
        [ -n "${CHROMIUM:-}" ] || has_command chromium || has_command google-chrome || echo chromium
        has_command npm || echo npm
        ;;
    git | python3 | valgrind)
        has_command "$1" || echo "$1"
        ;;
    esac
}

need() {
    if ! has_command cargo; then
        echo "Rust is not installed. Install 1.95 or later with rustup, and run this again." >&2
        exit 1
    fi
    [ "$(uname -s)" = Linux ] || return 0

    local group packages sudo=
    packages=$(for group in "$@"; do missing_from "$group"; done | sort -u | tr '\n' ' ')
    [ -n "$packages" ] || return 0

    if ! has_command apt-get; then
        echo "Install your distribution's equivalents of these Debian packages: $packages" >&2
        echo "Trying without them." >&2
        return 0
    fi
    [ "$(id -u)" = 0 ] || sudo=sudo
    echo "Installing with ${sudo:+sudo }apt-get: $packages" >&2
    # One unreachable source fails the update, though the packages may well be there.
    $sudo apt-get update -qq >&2 || true
    # shellcheck disable=SC2086
    if ! $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >&2; then
        echo "Could not install them. As root, run: apt-get install $packages" >&2
        exit 1
    fi
}
