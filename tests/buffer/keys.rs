use Translucency::{Additive, Normal, Opaque, Subtractive};
use command_buffer::key::FieldOverflow;
use command_buffer::{
    Depth, DrawKey, Layer, MaterialId, MaterialPass, MeshId, MeshKey, PassId, Priority, SceneKey,
    SortKey, Translucency, ViewId, key_layout,
};

use crate::support::*;

key_layout! {
    struct Tile {
        /// Rows go first.
        row: 3 as u8,
        flag: 1 as bool,
        column: 10,
    }
}

key_layout! {
    struct Whole { all: 64 }
}

const ODD_DEPTHS: [f32; 10] = [
    f32::NEG_INFINITY,
    -5.0,
    -0.0,
    0.0,
    1e-40,
    1.0,
    1e30,
    f32::INFINITY,
    f32::NAN,
    -f32::NAN,
];

fn draw_key(
    group: Translucency,
    [view, layer, material, pass]: [u32; 4],
    depth: f32,
) -> Result<DrawKey, FieldOverflow> {
    DrawKey::try_translucent(
        ViewId(view),
        Layer(layer),
        group,
        MaterialId(material),
        depth,
    )?
    .try_with_pass(PassId(pass))
}

fn mesh_key(
    group: Translucency,
    [view, layer, material, pass, mesh]: [u32; 5],
    depth: f32,
) -> Result<MeshKey, FieldOverflow> {
    MeshKey::try_translucent(
        ViewId(view),
        Layer(layer),
        group,
        MaterialId(material),
        MeshId(mesh),
        depth,
    )?
    .try_with_pass(PassId(pass))
}

fn draw_fields(key: DrawKey) -> [u32; 4] {
    let MaterialPass { material, pass } = key.material().unwrap();
    [key.view().0, key.layer().0, material.0, pass.0]
}

fn mesh_fields(key: MeshKey) -> [u32; 5] {
    let MaterialPass { material, pass } = key.material().unwrap();
    [
        key.view().0,
        key.layer().0,
        material.0,
        pass.0,
        key.mesh().unwrap().0,
    ]
}

#[test]
fn a_layout_derives_masks_accessors_and_debug() {
    let key = Tile::new(5, true, 1023);
    assert_eq!(key.to_bits(), 0b101 << 11 | 1 << 10 | 1023);
    assert_eq!((key.row(), key.flag(), key.column()), (5, true, 1023));
    assert_eq!(
        format!("{key:?}"),
        "Tile { row: 5, flag: true, column: 1023 }"
    );

    let row = Tile::FIELDS.row;
    assert_eq!(
        (row.width(), row.shift(), row.max(), row.mask()),
        (3, 11, 7, 0x3800)
    );
    assert_eq!(row.set(key, 2), Tile::new(2, true, 1023));
    assert_eq!(
        row.range(Tile::new(5, true, 9)),
        Tile::new(5, false, 0)..=key
    );
}

#[test]
fn one_field_can_take_all_64_bits() {
    assert_eq!(Whole::new(u64::MAX).all(), u64::MAX);
    assert_eq!(Whole::FIELDS.all.mask(), u64::MAX);
}

#[test]
fn a_value_too_wide_says_what_the_limit_is() {
    assert_eq!(
        panic_message(|| DrawKey::opaque(ViewId(0), Layer(0), MaterialId(9_000_000), 0.0)),
        "material 9000000 does not fit DrawKey's 23 bits (at most 8388607); declare a wider layout, \
         or, if materials come and go, make them with `add_material`, which reuses the numbers of deleted ones"
    );
    assert!(
        panic_message(|| Tile::new(0, false, 1024)).starts_with("column 1024 does not fit Tile's")
    );
}

fn check_limits<K, const N: usize>(
    limits: [(&str, u32); N],
    make: fn(Translucency, [u32; N], f32) -> Result<K, FieldOverflow>,
    read: fn(K) -> [u32; N],
) {
    for group in [Opaque, Normal, Additive, Subtractive] {
        for (field, (name, max)) in limits.into_iter().enumerate() {
            let mut values = [0; N];
            values[field] = max;
            assert_eq!(read(make(group, values, 1.0).unwrap()), values);
            for too_wide in [max + 1, u32::MAX] {
                values[field] = too_wide;
                let error = make(group, values, 1.0).err().unwrap();
                assert_eq!(
                    (error.field(), error.value(), error.max()),
                    (name, too_wide.into(), max.into())
                );
            }
        }
    }
}

#[test]
fn every_field_takes_its_maximum_and_refuses_more() {
    check_limits(
        [
            ("view", 7),
            ("layer", 7),
            ("material", 8_388_607),
            ("pass", 255),
        ],
        draw_key,
        draw_fields,
    );
    check_limits(
        [
            ("view", 255),
            ("layer", 7),
            ("material", 16_383),
            ("pass", 3),
            ("mesh", 16_383),
        ],
        mesh_key,
        mesh_fields,
    );

    let custom = DrawKey::custom(ViewId(7), Layer(7), Priority(u32::MAX));
    assert_eq!(
        (custom.view(), custom.layer(), custom.priority()),
        (ViewId(7), Layer(7), Some(Priority(u32::MAX)))
    );
    assert_eq!(
        DrawKey::try_custom(ViewId(8), Layer(0), Priority(0))
            .unwrap_err()
            .field(),
        "view"
    );
}

#[test]
fn odd_depths_keep_their_order_and_touch_no_other_field() {
    for fields in [[0; 4], [7, 7, 8_388_607, 255]] {
        let opaque = ODD_DEPTHS.map(|depth| draw_key(Opaque, fields, depth).unwrap());
        let mut blended = ODD_DEPTHS.map(|depth| draw_key(Normal, fields, depth).unwrap());
        assert!(
            opaque
                .iter()
                .chain(&blended)
                .all(|&key| draw_fields(key) == fields)
        );
        assert!(opaque.iter().all(|key| key.translucency() == Some(Opaque)));
        assert!(blended.iter().all(|key| key.translucency() == Some(Normal)));

        assert!(opaque.is_sorted());
        assert_eq!(opaque[2], opaque[3], "-0 equals 0");
        assert!(opaque[7] < opaque[8], "NaN is beyond infinity");
        assert_eq!(opaque[8], opaque[9], "NaN has one place");
        blended.reverse();
        assert!(blended.is_sorted());
    }
    assert!(ODD_DEPTHS.map(Depth::linear).is_sorted());
    assert!(
        ODD_DEPTHS
            .map(|depth| mesh_key(Opaque, [1; 5], depth).unwrap())
            .is_sorted()
    );
}

#[test]
fn no_two_depths_ever_swap() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut depths: Vec<f32> = (0..5000)
        .map(|_| f32::from_bits(rng.u32(..)))
        .filter(|depth| !depth.is_nan())
        .collect();
    depths.sort_by(f32::total_cmp);
    assert!(depths.iter().map(|&depth| Depth::new(depth)).is_sorted());
    assert!(depths.iter().map(|&depth| Depth::linear(depth)).is_sorted());
    assert!(Depth::linear(0.25) < Depth::linear(0.2501));
}

#[test]
fn a_depth_reads_back_rounded_down() {
    for group in [Opaque, Additive] {
        let read = |depth| draw_key(group, [0; 4], depth).unwrap().depth().unwrap();
        for exact in [f32::NEG_INFINITY, -5.0, 0.0, 1.5, f32::INFINITY] {
            assert_eq!(read(exact), exact);
        }
        assert!((0.09999..=0.1).contains(&read(0.1)));
        assert!(read(f32::NAN).is_nan());
    }
}

#[test]
fn draw_keys_sort_as_documented() {
    let key = |group, fields, depth| draw_key(group, fields, depth).unwrap();
    let keys = [
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        DrawKey::custom(ViewId(0), Layer(0), Priority(u32::MAX)),
        key(Opaque, [0, 0, 0, 0], f32::NEG_INFINITY),
        key(Opaque, [0, 0, 0, 0], 9.0),
        key(Opaque, [0, 0, 0, 1], 1.0),
        key(Opaque, [0, 0, 1, 0], 0.5),
        key(Normal, [0, 0, 5, 0], 9.0),
        key(Normal, [0, 0, 1, 0], 2.0),
        key(Normal, [0, 0, 2, 0], 2.0),
        key(Additive, [0, 0, 0, 0], 99.0),
        key(Subtractive, [0, 0, 0, 0], 999.0),
        DrawKey::custom(ViewId(0), Layer(1), Priority(0)),
        key(Opaque, [0, 7, 0, 0], 0.0),
        DrawKey::custom(ViewId(1), Layer(0), Priority(0)),
    ];
    assert!(
        keys.windows(2)
            .all(|pair| pair[0].to_bits() < pair[1].to_bits())
    );
    assert_eq!(keys[0].material(), None);
    assert_eq!(
        keys.iter()
            .filter(|key| DrawKey::view_range(ViewId(0)).contains(key))
            .count(),
        13
    );
    assert_eq!(
        keys.iter()
            .filter(|key| DrawKey::layer_range(ViewId(0), Layer(0)).contains(key))
            .count(),
        11
    );
}

#[test]
fn mesh_keys_group_opaque_draws_by_mesh_before_depth() {
    let key = |group, mesh, depth| mesh_key(group, [0, 0, 1, 0, mesh], depth).unwrap();
    assert!(key(Opaque, 0, 9.0) < key(Opaque, 1, 1.0));
    assert!(key(Normal, 1, 9.0) < key(Normal, 0, 1.0));
}

#[test]
fn every_kind_of_key_orders_a_buffer() {
    #[derive(Clone, Copy)]
    struct Descending(u32);

    impl SortKey for Descending {
        fn to_bits(self) -> u64 {
            (!self.0).into()
        }

        fn from_bits(bits: u64) -> Self {
            Self(!(bits as u32))
        }
    }

    fn check<K: SortKey>(first: K, second: K) {
        let mut buffer = Keyed::<K>::new();
        buffer.add(second, Say(2));
        buffer.add(first, Say(1));
        assert_eq!(said_sorted(&mut buffer), [1, 2]);
    }
    check(0, u8::MAX);
    check(255, 256u16);
    check(1, 1u32 << 31);
    check(1, 1u64 << 63);
    check(Tile::new(0, true, 9), Tile::new(1, false, 0));
    check(
        draw_key(Opaque, [0; 4], 1.0).unwrap(),
        draw_key(Opaque, [0; 4], 2.0).unwrap(),
    );
    check(Descending(9), Descending(1));
}

#[test]
fn a_scene_key_holds_a_large_scene_and_orders_it() {
    let (view, layer) = (ViewId(63), Layer(7));
    let opaque = |material, mesh, depth| {
        SceneKey::try_opaque(view, layer, MaterialId(material), MeshId(mesh), depth)
    };
    let last = opaque(65_535, 262_143, 1.0).unwrap();
    assert_eq!(
        (last.material().unwrap().material, last.mesh(), last.depth()),
        (MaterialId(65_535), Some(MeshId(262_143)), Some(1.0))
    );
    assert_eq!(opaque(65_536, 0, 1.0).unwrap_err().field(), "material");
    assert_eq!(opaque(0, 262_144, 1.0).unwrap_err().field(), "mesh");

    let pane = |mesh, depth| {
        SceneKey::try_translucent(view, layer, Normal, MaterialId(9), MeshId(mesh), depth)
    };
    assert_eq!(pane(262_144, 1.0).unwrap_err().field(), "mesh");
    let in_order = [
        opaque(1, 7, 5.0),
        opaque(1, 7, 6.0),
        opaque(1, 8, 1.0),
        opaque(2, 0, 0.0),
        Ok(last),
        pane(262_143, 100f32.next_up()),
        pane(0, 100.0),
    ];
    assert!(in_order.map(Result::unwrap).is_sorted_by(|a, b| a < b));
}
