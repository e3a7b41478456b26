//! A `#[test]` that takes the place of the built-in one, so that the GL suite's files build for a
//! browser as they are.

use proc_macro::{TokenStream, TokenTree};

/// Exports the function as `test MODULE::NAME`. It may be `async`.
///
/// With `#[should_panic(expected = "TEXT")]`, the export's name goes on with ` panics TEXT`.
#[proc_macro_attribute]
pub fn test(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut tokens: Vec<TokenTree> = item.into_iter().collect();
    let mut suffix = String::new();
    if let Some((at, text)) = (tokens.iter().enumerate())
        .find_map(|(at, token)| expected_panic(token).map(|text| (at, text)))
    {
        tokens.drain(at - 1..=at);
        suffix = format!("\" panics \", {text}");
    }
    let position = |word: &str| {
        let is_word = |token: &_| matches!(token, TokenTree::Ident(it) if it.to_string() == word);
        tokens.iter().position(is_word)
    };
    let name = &tokens[position("fn").expect("a test is a function") + 1];
    let call = match position("async") {
        Some(_) => format!("{name}().await"),
        None => format!("{name}()"),
    };
    let export = format!(
        r#"const _: () = {{
            #[unsafe(export_name = concat!("test ", module_path!(), "::{name}", {suffix}))]
            extern "C" fn export() {{
                crate::harness::start(async {{ {call} }})
            }}
        }};"#
    );
    let export: TokenStream = export.parse().expect("the export is valid Rust");
    tokens.into_iter().chain(export).collect()
}

/// The string literal of `[should_panic(expected = "...")]`.
fn expected_panic(token: &TokenTree) -> Option<TokenTree> {
    let TokenTree::Group(attribute) = token else {
        return None;
    };
    match &attribute.stream().into_iter().collect::<Vec<_>>()[..] {
        [name, TokenTree::Group(arguments)] if name.to_string() == "should_panic" => {
            arguments.stream().into_iter().last()
        }
        _ => None,
    }
}
