# Sourced by the scripts that build for a browser, from the root of the checkout.

. scripts/toolchains.sh

web_target=${CARGO_TARGET_DIR:-target}/web

# `web_cargo COMMAND ARGUMENT...` runs cargo on the workspace in web/.
web_cargo() (
    command=$1
    shift
    use_rust 1.96 wasm32-unknown-unknown
    # Every browser since 2023 has simd128, and the sort chooses its kernel at compile time.
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="-C target-feature=+simd128"
    cargo "$command" --manifest-path web/Cargo.toml --target-dir "$web_target" "$@"
)

# `build_module NAME FOLDER [ARGUMENT...]` puts NAME.js and NAME_bg.wasm in the folder. The
# arguments go to `cargo rustc`.
build_module() {
    local name=$1 folder=$2
    shift 2
    web_cargo rustc --release --target wasm32-unknown-unknown --bin "$name" "$@"
    web_cargo run --package bind -- "$web_target/wasm32-unknown-unknown/release/$name.wasm" "$folder"
}
