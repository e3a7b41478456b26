//! Render bundles that last. `random_frames` compares what they draw with the naive replay.

use command_buffer::{Layer, MeshKey, ViewId};
use command_buffer_wgpu::*;

use crate::objects::Style;
use crate::rig::{self, Buffer, Rig, SPOT, key, material};

#[test]
fn a_bundle_keeps_its_instances_and_runs_at_its_key() {
    let mut rig = Rig::new();
    let mesh = rig.meshes[0];
    let add = |buffer: &mut Buffer, layer: u32, x: f32| {
        let material = material(Style::Blended, layer as usize);
        let key = MeshKey::opaque(ViewId(0), Layer(layer), material, mesh.id(), 0.0);
        buffer.add(
            key,
            DrawInstance::new(mesh, [x, 0.1 * layer as f32, 0.5, 0.4]),
        );
    };
    let mut buffer = Buffer::new();
    add(&mut buffer, 1, 0.0);
    let bundle = rig.bundle(rig.view(&mut buffer));
    let bundle = rig.backend.register_bundle(&bundle).unwrap();

    for x in [-0.3, 0.0, 0.3] {
        let pictures = [true, false].map(|is_bundled| {
            buffer.clear();
            add(&mut buffer, 2, -x);
            add(&mut buffer, 0, x);
            match is_bundled {
                true => buffer.add(rig::before(1), ExecuteBundle(bundle)),
                false => add(&mut buffer, 1, 0.0),
            }
            rig.picture_of(&mut buffer)
        });
        assert!(pictures[0].colors() > 4);
        assert_eq!(pictures[0], pictures[1]);
    }
}

#[test]
fn what_only_a_pass_can_do_is_an_error_in_a_bundle() {
    let mut rig = Rig::new();
    let (draw, plain) = (
        DrawInstance::new(rig.meshes[0], SPOT),
        key(material(Style::Plain, 0)),
    );
    let mut buffer = Buffer::new();
    buffer.add(plain, draw);
    let expected = rig.picture_of(&mut buffer);
    let inner = rig.bundle(rig.view(&mut buffer));

    buffer.add(plain, draw.with(SetScissor(rig::WHOLE)));
    buffer.add(key(material(Style::Stencilled, 0)), draw);
    buffer.add(
        rig::before(1),
        ExecuteBundle(rig.backend.register_bundle(&inner).unwrap()),
    );
    let bundle = rig.bundle(rig.view(&mut buffer).viewport(rig::WHOLE));
    let error = rig
        .frame(|_, pass| pass.execute_bundles([&bundle]))
        .unwrap_err();
    let faults = error
        .errors()
        .iter()
        .map(|error| (error.kind(), error.site().map(|site| site.index())));
    let sites = [None, Some(1), Some(2), Some(3)];
    assert_eq!(
        faults.collect::<Vec<_>>(),
        sites.map(|site| (ErrorKind::InvalidUse, site))
    );
    assert_eq!(rig.picture(), expected);
}
