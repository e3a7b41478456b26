# Sourced, from the root, by the scripts that test or measure the vector kernels of other
# instruction sets. Call `for_arm` or `for_wasm`, and then `cross`.

. scripts/needs.sh
. scripts/toolchains.sh

for_arm() {
    need build arm
    target=aarch64-unknown-linux-gnu
    build=target/kernels/arm
    use_rust 1.94 "$target"
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
    export QEMU_LD_PREFIX=${QEMU_LD_PREFIX:-/usr/aarch64-linux-gnu}
    # Has NEON and nothing later.
    export QEMU_CPU=cortex-a72
}

for_wasm() {
    need build node
    target=wasm32-unknown-unknown
    build=target/kernels/wasm
    use_rust 1.96 "$target"
}

# `cross COMMAND ARGUMENT...` runs cargo on tests/kernels, with the root's versions of all crates.
cross() {
    cp Cargo.lock tests/kernels/
    cargo "$1" --manifest-path tests/kernels/Cargo.toml --target-dir "$build" \
        --target "$target" --release "${@:2}"
}
