//! Uploads over several frames, deletes that wait, and materials that come and go for ever.

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use command_buffer::{Layer, MaterialId, MeshId, ObjectKey, Priority, SceneKey, ViewId};

use crate::meshes::{column, paint, shades};
use crate::rig::*;

/// A quad over one of `count` columns, after `unused` vertices that no index names.
pub fn column_data(index: usize, count: usize, unused: usize) -> MeshData {
    let corners = CORNERS.map(|Corner([x, y])| Corner([(index as f32 + x) / count as f32, y]));
    let vertices = [vec![Corner([9.0; 2]); unused], corners.to_vec()].concat();
    let indices = INDICES.map(|index| u32::from(index) + unused as u32);
    MeshDesc::new(&vertices)
        .indices(&indices)
        .prepare()
        .unwrap()
}

/// Ends frames until an upload has finished, and says how many that took.
fn wait_for<T>(rig: &mut Rig, upload: PendingUpload<T>) -> (T, usize) {
    for frames in 0..1000 {
        if let Some(result) = rig.take_upload(upload).unwrap() {
            return (result, frames);
        }
        rig.end_frame().unwrap();
    }
    panic!("{upload:?} never finished");
}

#[test]
fn queued_meshes_arrive_in_order_within_the_budget() {
    Rig::each(4, 1, |rig| {
        rig.set_streaming_budget(1 << 20);
        // The second takes 5.6 MB, and the others 0.5.
        let sizes = [60_000, 700_000, 60_000, 60_000];
        let uploads: Vec<_> = (0..4)
            .map(|at| rig.queue_mesh(column_data(at, 4, sizes[at])).unwrap())
            .collect();
        let (meshes, frames): (Vec<_>, Vec<_>) =
            uploads.iter().map(|&it| wait_for(rig, it)).unzip();
        assert_eq!(frames, [1, 5, 0, 1]);
        paint(rig, &meshes);
        assert_eq!(rig.pixels(), shades(4));
        assert_fails(rig.take_upload(uploads[0]), StaleHandle);
    });
}

#[test]
fn an_upload_can_be_finished_at_once_or_given_up_at_any_stage() {
    let mut rig = Rig::new(1, 1);
    let held = || crate::spy::with(|spy| spy.buffer_bytes());
    let before = held();
    for frames in [0, 1, 2] {
        let upload = rig.queue_mesh(column_data(0, 1, 700_000)).unwrap();
        (0..frames).for_each(|_| _ = rig.end_frame().unwrap());
        assert_eq!(held() > before, frames > 0);
        rig.delete(upload).unwrap();
        rig.end_frame().unwrap();
        assert_eq!(held(), before);
    }
    let upload = rig.queue_mesh(column_data(0, 1, 700_000)).unwrap();
    rig.end_frame().unwrap();
    let mesh = rig.finish_upload(upload).unwrap();
    paint(&mut rig, &[mesh]);
    assert_eq!(rig.pixels(), shades(1));
}

#[test]
fn bad_data_is_refused_on_the_loaders_side_and_a_failed_upload_harms_no_other() {
    assert_fails(
        MeshDesc::new(&CORNERS).indices(&[4u8; 3]).prepare(),
        OutOfRange,
    );
    assert_fails(
        TextureDesc::new(Format::Rgba8, 2, 2).pixels(&RED).prepare(),
        SizeMismatch,
    );
    let mut rig = Rig::new(1, 1);
    let too_wide = TextureDesc::new(Format::R8, 1 << 20, 1).prepare().unwrap();
    assert_fails(rig.queue_texture(too_wide), LimitExceeded);
    let failing = rig.queue_mesh(column_data(0, 1, 9000)).unwrap();
    crate::spy::with(|spy| spy.out_of_memory = true);
    rig.end_frame().unwrap();
    crate::spy::with(|spy| spy.out_of_memory = false);
    let later = rig.queue_mesh(column_data(0, 1, 9000)).unwrap();
    assert_fails(rig.take_upload(failing), OutOfMemory);
    let (mesh, _) = wait_for(&mut rig, later);
    paint(&mut rig, &[mesh]);
    assert_eq!(rig.pixels(), shades(1));
}

#[test]
fn a_texture_that_is_uploaded_in_parts_equals_one_that_is_made_at_once() {
    Rig::each(32, 32, |rig| {
        let rng = &mut fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = (0..40_000).map(|_| rng.u8(..)).collect();
        let (flat, array) = ("sampler2D", "sampler2DArray");
        let chain = [&bytes[..3 * 30 * 22 * 4], &bytes[9..][..3 * 15 * 11 * 4]];
        let blocks = [&bytes[..23 * 24 * 8], &bytes[8..][..12 * 12 * 8]];
        let rgba = Format::Rgba8;
        let mut cases = vec![
            (
                TextureDesc::new(rgba, 61, 47).pixels(&bytes).row_pitch(300),
                flat,
                "uv, 0.0",
            ),
            (
                TextureDesc::new(rgba, 64, 64)
                    .pixels(&bytes[..16_384])
                    .mipmaps(),
                flat,
                "uv, 1.0",
            ),
            (
                TextureDesc::array(rgba, 30, 22, 3).mip_chain(&chain),
                array,
                "vec3(uv, 2), uv.x",
            ),
            (
                TextureDesc::cube(rgba, 20).pixels(&bytes[..9600]),
                "samplerCube",
                "vec3(4.0 * uv - 2.0, -1), 0.0",
            ),
        ];
        // On an old desktop driver it is not divided.
        let divides_blocks =
            !matches!(rig.capabilities().api, Api::Gl(major, minor) if (major, minor) < (4, 2));
        if rig.capabilities().supports(Format::Bc4) && divides_blocks {
            cases.push((
                TextureDesc::new(Format::Bc4, 92, 96).mip_chain(&blocks),
                flat,
                "uv, uv.x",
            ));
        }
        let sampler = rig.create_sampler(SamplerDesc::TRILINEAR).unwrap();
        rig.set_streaming_budget(1000);
        let blank = TextureDesc::new(rgba, 40, 40).mipmaps().prepare().unwrap();
        let blank = rig.queue_texture(blank).unwrap();
        assert!(wait_for(rig, blank).1 > 6);
        for (desc, kind, coordinates) in cases {
            let upload = rig.queue_texture(desc.prepare().unwrap()).unwrap();
            let (divided, frames) = wait_for(rig, upload);
            assert!(frames > 4, "{kind} took {frames} frames");
            let prelude = format!(
                "uniform highp {kind} image;\n#define PAINT textureLod(image, {coordinates})"
            );
            let [found, expected] = [divided, rig.create_texture(desc).unwrap()].map(|texture| {
                let material = rig.material(&prelude, |it| it.texture(0, texture, sampler));
                rig.one(rig.draw(material, Quad::full(WHITE)))
            });
            assert!(
                found == expected && found[0] != found[500],
                "{kind} at {coordinates}"
            );
        }
    });
}

#[test]
fn a_delete_waits_for_as_many_frames_as_it_is_told() {
    let mut rig = Rig::new(1, 1);
    let mesh = column(&mut rig, 0, 1, 0);
    rig.delete_after(mesh, 2).unwrap();
    rig.delete_after(mesh, 3).unwrap();
    for _ in 0..2 {
        paint(&mut rig, &[mesh]);
        assert_eq!(rig.pixels(), shades(1));
    }
    assert_fails(rig.delete_after(mesh, 0), StaleHandle);
    assert_eq!(rig.end_frame().unwrap_err().errors()[0].kind(), StaleHandle);
    rig.end_frame().unwrap();
}

#[test]
fn materials_come_and_go_for_ever_and_a_stale_handle_draws_nothing() {
    let mut rig = Rig::new(2, 1);
    let material = Material::new(rig.flat_program);
    let [kept, stale] = [(); 2].map(|()| rig.add_material(material.clone()).unwrap());
    let (mut newest, mut reuses) = (stale, 0);
    for _ in 0..70_000 {
        rig.delete(newest).unwrap();
        newest = rig.add_material(material.clone()).unwrap();
        SceneKey::opaque(ViewId(0), Layer(0), newest.id(), MeshId(0), 0.0);
        assert!(![kept.id(), rig.flat].contains(&newest.id()));
        if newest.id() == stale.id() {
            reuses += 1;
            assert_fails(rig.delete(stale), StaleHandle);
        }
    }
    assert_eq!(reuses, 2);
    let mut frame = DrawBuffer::<ObjectKey>::new();
    frame.add(
        ObjectKey::custom(ViewId(0), Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    frame.draw(ViewId(0), stale, rig.quad, 0.0, Quad::column(0, 2, RED));
    frame.draw(ViewId(0), newest, rig.quad, 0.0, Quad::column(1, 2, GREEN));
    frame.sorted().submit(&mut rig);
    assert_eq!(
        rig.end_frame().unwrap_err().errors()[0].kind(),
        MissingMaterial
    );
    assert_eq!(rig.pixels(), [BLACK, GREEN]);

    // A number that its owner has taken over is never given out again.
    let taken = MaterialId(newest.id().0 + 1);
    rig.set_material(taken, material.clone()).unwrap();
    assert_ne!(rig.add_material(material).unwrap().id(), taken);
}
