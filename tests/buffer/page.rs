//! What a frame's HTML page holds. `web/inspect` tests how a browser shows it.

use command_buffer::backend::{BatchEnd, BatchSpan};
use command_buffer::{
    CommandBuffer, DrawDecoder, FramePage, Layer, MaterialId, MaterialPass, MeshId, MeshKey,
    Priority, SortKey, ViewId, key_layout,
};

use crate::support::*;

/// The page's JSON, as far as an HTML parser would read it.
fn data(html: &str) -> &str {
    let (_, rest) = html.split_once(r#"id="frame">"#).unwrap();
    rest.split_once("</script>").unwrap().0
}

#[track_caller]
fn assert_holds(html: &str, part: &str) {
    assert!(data(html).contains(part), "no {part} in {}", data(html));
}

fn page_of<K: SortKey + std::fmt::Debug>(key: K) -> String {
    let mut buffer = Keyed::new();
    buffer.add(key, Say(0));
    buffer.inspect().to_html()
}

#[test]
fn a_key_is_split_into_its_fields() {
    key_layout! {
        struct SpriteKey { sheet: 4, material: 12 as MaterialId }
    }
    let html = page_of(SpriteKey::new(2, MaterialId(7)));
    assert_holds(&html, r#","sheet","material"]]"#);
    assert_holds(&html, r#""commands":[[0,-1,0,"2007",["2","7"]]]"#);

    let html = page_of(u64::MAX);
    assert_holds(&html, r#","key"]]"#);
    assert_holds(&html, r#""ffffffffffffffff",["18446744073709551615"]"#);
}

#[test]
fn a_key_with_any_debug_text_keeps_all_of_it() {
    const CASES: [(&str, &str); 6] = [
        (
            "K { a: (1, 2), b: P { x: 1, y: 2 } }",
            r#"["(1, 2)","P { x: 1, y: 2 }"]"#,
        ),
        (
            r#"K { a: "\", b: )" }"#,
            r#"["\u0022\u005c\u0022, b: )\u0022"]"#,
        ),
        ("K { a: 1, .. }", r#"["K { a: 1, .. }"]"#),
        ("K { a: ), b: 1 }", r#"["K { a: ), b: 1 }"]"#),
        ("Some(K { a: é })", r#"["Some(K { a: é })"]"#),
        ("", r#"[""]"#),
    ];

    #[derive(Clone, Copy)]
    struct Odd(u64);

    impl SortKey for Odd {
        fn to_bits(self) -> u64 {
            self.0
        }

        fn from_bits(bits: u64) -> Self {
            Self(bits)
        }
    }

    impl std::fmt::Debug for Odd {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str(CASES[self.0 as usize].0)
        }
    }

    for (case, (_, values)) in (0..).zip(CASES) {
        assert_holds(&page_of(Odd(case)), &format!(r#""{case}",{values}]"#));
    }
}

#[test]
fn a_material_that_only_the_decoder_knows_is_a_field_too() {
    let decoder = |key: u32| Some(MaterialPass::from(MaterialId(key / 10)));
    let mut buffer = CommandBuffer::from_parts(decoder, Logging);
    buffer.add(42, Say(0));
    let html = buffer.inspect().to_html();
    assert_holds(&html, r#","key","material"]]"#);
    assert_holds(&html, r#"["42","4"]"#);
}

#[test]
fn batches_are_estimated_unless_a_backend_gave_them() {
    let mut buffer = CommandBuffer::from_parts(DrawDecoder, Logging);
    let key = |view, material, mesh| {
        MeshKey::opaque(
            ViewId(view),
            Layer(0),
            MaterialId(material),
            MeshId(mesh),
            0.0,
        )
    };
    for key in [
        key(0, 1, 1),
        key(0, 1, 1),
        key(0, 1, 2),
        key(0, 2, 2),
        key(1, 2, 2),
    ] {
        buffer.add(key, Say(0));
    }
    buffer.add(MeshKey::custom(ViewId(1), Layer(0), Priority(0)), Say(0));
    buffer.add_chain(key(1, 2, 2), |chain| _ = chain.add(Say(0)).add(Say(0)));
    buffer.sort();
    let html = buffer.inspect().to_html();
    assert_holds(&html, r#""traced":false"#);
    assert_holds(
        &html,
        r#"[[0,2,2,"mesh"],[2,3,1,"material"],[3,4,1,"command"],[5,6,1,"command"],[6,7,1,"submit"]]"#,
    );
    for row in ["[6,-1,", "[6,0,", "[6,1,"] {
        assert_holds(&html, row);
    }

    let mut page = FramePage::new("");
    let second_view = buffer.inspect_range(MeshKey::view_range(ViewId(1)));
    page.add_traced(
        "",
        second_view.commands(),
        &[BatchSpan::new(1..3, 9, BatchEnd::Texture)],
    );
    let html = page.to_string();
    assert_holds(&html, r#""traced":true"#);
    assert_holds(
        &html,
        r#""commands":[[0,-1,0,"100000000000000",["1","0","0"]],"#,
    );
    assert_holds(&html, r#""batches":[[1,3,9,"texture"]]"#);
}

#[test]
fn no_text_of_the_users_can_leave_the_data() {
    const TEXT: &str = "</ScRiPt><!--\"\\\0\n&é";
    let page = |text: &'static str| {
        let mut buffer = Plain::new();
        let mut recorder = buffer.recorder();
        recorder.set_label(text);
        recorder.add(0, Say(0));
        let mut page = FramePage::new(text);
        page.add(text, buffer.inspect().commands());
        page.to_string()
    };
    let (odd, plain) = (page(TEXT), page("plain"));
    let escaped = r#""\u003c/ScRiPt>\u003c!--\u0022\u005c\u0000\u000a&é""#;
    let places = if cfg!(feature = "labels") { 3 } else { 2 };
    assert_eq!(data(&odd).matches(escaped).count(), places);
    assert_eq!(odd.replace(data(&odd), ""), plain.replace(data(&plain), ""));
}
