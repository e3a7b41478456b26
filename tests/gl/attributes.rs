//! Vertices as files store them: every format, at any offset and stride, and inputs that they lack.

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;

use crate::rig::*;

/// Draws one point, and gives what its shader read at location 3.
struct Probe {
    rig: Rig,
    /// For `vec4`, `ivec4` and `uvec4`.
    materials: [UseMaterial; 3],
}

impl Probe {
    fn new() -> Self {
        let mut rig = Rig::new(1, 1);
        let materials =
            ["vec4", "ivec4", "uvec4"].map(|kind| Self::material(&mut rig, kind, &[]).unwrap());
        rig.target = rig
            .create_target(TargetDesc::new(1, 1).color(Format::Rgba32F))
            .unwrap();
        Self { rig, materials }
    }

    fn material(
        rig: &mut Rig,
        kind: &str,
        defaults: &[InputDefault],
    ) -> Result<UseMaterial, Error> {
        let vertex = format!(
            "layout(location = 3) in {kind} value; flat out vec4 seen;
             void main() {{ seen = vec4(value); gl_PointSize = 1.0; gl_Position = vec4(0, 0, 0, 1); }}"
        );
        let fragment = "flat in vec4 seen; out vec4 color; void main() { color = seen; }";
        let program = rig.create_program(ProgramDesc::new(&vertex, fragment).defaults(defaults))?;
        rig.create_material(Material::new(program).depth(DepthState::OFF))
            .map(UseMaterial::new)
    }

    fn read(&mut self, material: UseMaterial, mesh: Mesh) -> Result<[f32; 4], Error> {
        self.rig
            .backend
            .run(BeginPass::new(self.rig.target).clear(CLEAR))?;
        self.rig.run(Draw::new(mesh).with(material))?;
        Ok(self.rig.backend.read_pixels(self.rig.target)?[0])
    }

    /// The second of two vertices, stored out of all alignment.
    fn mesh(&mut self, location: u32, format: AttributeFormat, value: &[u8]) -> Mesh {
        let bytes = [&[0x55; 3][..], &vec![0x55; value.len() + 1], value].concat();
        let attributes = [
            AttributeData::new(9, AttributeFormat::Unorm8, &[1, 2]),
            AttributeData::new(location, format, &bytes)
                .offset(3)
                .stride(value.len() + 1),
        ];
        let desc = MeshDesc::from_attributes(2, &attributes).primitive(Primitive::Points);
        self.rig.create_mesh(desc.indices(&[1u8])).unwrap()
    }

    #[track_caller]
    fn expect(
        &mut self,
        material: usize,
        format: AttributeFormat,
        value: &[u8],
        expected: [f32; 4],
    ) {
        assert_eq!(format.size(), value.len(), "{format:?}");
        let mesh = self.mesh(3, format, value);
        let seen = self.read(self.materials[material], mesh).unwrap();
        // GL before 4.2 may round signed fractions half a step away.
        let near = |(seen, expected): (&f32, f32)| (seen - expected).abs() < 0.005;
        assert!(
            seen.iter().zip(expected).all(near),
            "{format:?}: {seen:?} is not {expected:?}"
        );
    }
}

#[test]
fn every_format_of_whole_numbers_reads_right() {
    use Component::*;
    let mut probe = Probe::new();
    for (component, bytes, largest, values) in [
        (U8, 1, 255.0, [255, 7, 128, 51]),
        (I8, 1, 127.0, [-127, 7, 127, -51]),
        (U16, 2, 65_535.0, [65_535, 7, 32_768, 5100]),
        (I16, 2, 32_767.0, [-32_767, 7, 32_767, -5100]),
        (U32, 4, 0.0, [1 << 31, 7, 70_000, 51]),
        (I32, 4, 0.0, [-70_000_i64, 7, 70_000, -51]),
    ] {
        for count in 1..=4 {
            let stored: Vec<u8> = values[..count]
                .iter()
                .flat_map(|value| value.to_le_bytes()[..bytes].to_vec())
                .collect();
            let integers = if values[0] < 0 { 1 } else { 2 };
            for (reading, material, divisor) in [
                (Reading::Float, 0, 1.0),
                (Reading::Normalized, 0, largest),
                (Reading::Integer, integers, 1.0),
            ] {
                let format = AttributeFormat::of(component, count, reading);
                assert_eq!(format.is_some(), bytes < 4 || reading == Reading::Integer);
                let expected = std::array::from_fn(|at| {
                    if at < count {
                        values[at] as f32 / divisor
                    } else {
                        f32::from(at == 3)
                    }
                });
                format.inspect(|&format| probe.expect(material, format, &stored, expected));
            }
        }
    }
}

#[test]
fn every_format_of_floats_and_of_packed_fields_reads_right() {
    let mut probe = Probe::new();
    let (values, halves) = (
        [1.0_f32, -2.0, 0.5, 3.0],
        [0x3c00_u16, 0xc000, 0x3800, 0x4200],
    );
    for count in 1..=4 {
        let expected = std::array::from_fn(|at| {
            if at < count {
                values[at]
            } else {
                f32::from(at == 3)
            }
        });
        for (component, stored) in [
            (Component::F32, bytemuck::cast_slice(&values[..count])),
            (Component::F16, bytemuck::cast_slice(&halves[..count])),
        ] {
            probe.expect(
                0,
                AttributeFormat::of(component, count, Reading::Float).unwrap(),
                stored,
                expected,
            );
            assert_eq!(
                AttributeFormat::of(component, count, Reading::Normalized),
                None
            );
        }
    }
    let word = (1 << 30 | 513 << 20 | 511 << 10 | 100_u32).to_ne_bytes();
    probe.expect(
        0,
        AttributeFormat::Unorm10_10_10_2,
        &word,
        [100.0 / 1023.0, 0.5, 0.5, 1.0 / 3.0],
    );
    probe.expect(
        0,
        AttributeFormat::Snorm10_10_10_2,
        &word,
        [100.0 / 511.0, 1.0, -1.0, 1.0],
    );
    let second_column = probe.mesh(2, AttributeFormat::Mat2, bytemuck::cast_slice(&values));
    assert_eq!(
        probe.read(probe.materials[0], second_column).unwrap(),
        [0.5, 3.0, 0.0, 1.0]
    );
    for count in [0, 5, 257] {
        assert_eq!(
            AttributeFormat::of(Component::F32, count, Reading::Float),
            None
        );
    }
}

#[test]
fn meshes_share_a_call_however_they_were_stored() {
    let mut rig = Rig::new(3, 1);
    let corners = |at: f32| CORNERS.map(|Corner([x, y])| [(at + x) / 3.0, y]);
    let (first, second) = (corners(0.0), corners(1.0).map(|[x, y]| [9.0, x, y]));
    let place = |bytes| AttributeData::new(0, AttributeFormat::Float2, bytes);
    let (packed, spaced) = (
        [place(bytemuck::bytes_of(&first)).stride(0)],
        [place(bytemuck::bytes_of(&second)).offset(4).stride(12)],
    );
    let meshes = [
        MeshDesc::from_attributes(4, &packed).indices(&INDICES.map(|index| index as u8)),
        MeshDesc::from_attributes(4, &spaced).indices(&INDICES.map(u32::from)),
        MeshDesc::new(&corners(2.0).map(Corner)).indices(&INDICES),
    ]
    .map(|desc| rig.create_mesh(desc).unwrap());
    let calls = crate::meshes::paint(&mut rig, &meshes).draw_calls;
    assert_eq!(calls, if rig.capabilities().multi_draw { 1 } else { 3 });
    assert_eq!(rig.pixels(), crate::meshes::shades(3));
}

#[test]
fn attributes_that_do_not_fit_are_refused() {
    let mut rig = Rig::new(1, 1);
    let at = |location| AttributeData::new(location, AttributeFormat::Unorm8x3, &[0; 9]);
    let matrix = |location| AttributeData::new(location, AttributeFormat::Mat2, &[0; 48]);
    for (count, attributes, kind) in [
        (4, vec![at(0)], OutOfRange),
        (3, vec![at(0).offset(1)], OutOfRange),
        (3, vec![at(0).stride(4)], OutOfRange),
        (
            3,
            vec![at(0).stride(usize::MAX).offset(usize::MAX)],
            OutOfRange,
        ),
        (u32::MAX as usize, vec![at(0)], OutOfRange),
        (3, vec![at(16)], LimitExceeded),
        (3, vec![matrix(15)], LimitExceeded),
        (3, vec![at(u32::MAX)], LimitExceeded),
        (3, vec![at(1), matrix(0)], LayoutMismatch),
    ] {
        assert_fails(
            rig.create_mesh(MeshDesc::from_attributes(count, &attributes)),
            kind,
        );
    }
    let fitting = [at(15), matrix(0)];
    assert_fails(
        rig.create_mesh(MeshDesc::from_attributes(3, &fitting).indices(&[3u8])),
        OutOfRange,
    );
    for count in [0, 3] {
        let mesh = rig
            .create_mesh(MeshDesc::from_attributes(count, &fitting))
            .unwrap();
        assert_eq!(mesh.elements(), 0..count as u32);
    }
}

#[test]
fn an_input_that_the_mesh_lacks_reads_its_own_programs_default() {
    let mut probe = Probe::new();
    let lacking = probe.mesh(4, AttributeFormat::Unorm8, &[0]);
    let having = probe.mesh(3, AttributeFormat::Uscaled8, &[8]);
    let defaults = [
        (
            "vec4",
            InputDefault::float(3, [0.5, 2.0, 3.0, 4.0]),
            [0.5, 2.0, 3.0, 4.0],
        ),
        (
            "ivec4",
            InputDefault::int(3, [-1, 2, 3, 4]),
            [-1.0, 2.0, 3.0, 4.0],
        ),
        (
            "uvec4",
            InputDefault::uint(3, [1 << 31, 2, 3, 4]),
            [2f32.powi(31), 2.0, 3.0, 4.0],
        ),
    ]
    .map(|(kind, default, value)| {
        (
            Probe::material(&mut probe.rig, kind, &[default]).unwrap(),
            value,
        )
    });
    for (material, value) in defaults.into_iter().chain(defaults) {
        assert_eq!(probe.read(material, lacking).unwrap(), value);
        probe.rig.reset_state();
        let mut left = [9.0; 4];
        // SAFETY: the query has four values.
        unsafe {
            glow::HasContext::get_vertex_attrib_parameter_f32_slice(
                &*probe.rig.gl,
                3,
                glow::CURRENT_VERTEX_ATTRIB,
                &mut left,
            )
        };
        assert_eq!(left, [0.0, 0.0, 0.0, 1.0]);
    }
    let (material, value) = defaults[0];
    assert_eq!(probe.read(material, having).unwrap(), [8.0, 0.0, 0.0, 1.0]);
    assert_eq!(probe.read(material, lacking).unwrap(), value);

    assert_fails(probe.read(probe.materials[0], lacking), LayoutMismatch);
    probe.rig.set_validation(false);
    assert_eq!(
        probe.read(probe.materials[0], lacking).unwrap(),
        [0.0, 0.0, 0.0, 1.0]
    );
}

#[test]
fn a_default_that_does_not_fit_is_refused() {
    let mut rig = Rig::new(1, 1);
    let float = |location| InputDefault::float(location, [0.0; 4]);
    assert_fails(
        Probe::material(&mut rig, "uvec4", &[float(3)]),
        LayoutMismatch,
    );
    assert_fails(
        Probe::material(&mut rig, "vec4", &[float(3), float(3)]),
        InvalidUse,
    );
    assert_fails(
        Probe::material(&mut rig, "vec4", &[float(16)]),
        LimitExceeded,
    );
    Probe::material(&mut rig, "uvec4", &[float(15)]).unwrap();
}
