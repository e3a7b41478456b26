use std::array::from_fn;

use command_buffer::ViewId;
use command_buffer::frame::{ClipDepth, Frustum, Sphere, View, Visibility};
use fastrand::Rng;
use glam::{DMat4, DVec3, DVec4, Mat4, Quat, Vec3};

use crate::support::*;

/// A camera at the origin that looks down -z. `near` and `far` are the clip depths of those planes.
fn perspective(near: f32, far: f32) -> Mat4 {
    let (z_near, z_far) = (1.0, 60.0);
    let scale = (near * z_near - far * z_far) / (z_far - z_near);
    let offset = near * z_near + scale * z_near;
    Mat4::from_cols_array_2d(&[
        [1.2, 0.0, 0.0, 0.0],
        [0.0, 1.6, 0.0, 0.0],
        [0.0, 0.0, scale, -1.0],
        [0.0, 0.0, offset, 0.0],
    ])
}

fn point(rng: &mut Rng, extent: f32) -> Vec3 {
    (Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0) * extent
}

fn random_camera(rng: &mut Rng, around: Vec3) -> Mat4 {
    let projection = if rng.bool() {
        perspective(-1.0, 1.0)
    } else {
        Mat4::from_scale(Vec3::splat(0.05))
    };
    projection
        * Mat4::from_quat(Quat::from_scaled_axis(point(rng, 3.0)))
        * Mat4::from_translation(point(rng, 20.0) - around)
}

fn view(id: usize, matrix: Mat4, depth: ClipDepth) -> View {
    View::new(
        ViewId(id as u32),
        Frustum::from_matrix(matrix.to_cols_array_2d(), depth),
    )
}

/// The plain reference: how far the sphere reaches past the plane that is worst for it.
fn reach(matrix: DMat4, sphere: Sphere) -> f64 {
    let center = DVec3::from(sphere.center.map(f64::from)).extend(1.0);
    let distance = |plane: DVec4| plane.dot(center) / plane.truncate().length();
    let planes = (0..3).flat_map(|axis| {
        [
            matrix.row(3) + matrix.row(axis),
            matrix.row(3) - matrix.row(axis),
        ]
    });
    planes.map(distance).fold(f64::INFINITY, f64::min) + f64::from(sphere.radius)
}

fn seen_by(views: &[View], spheres: &[Sphere]) -> Vec<Vec<usize>> {
    let (mut serial, mut parallel) = (Visibility::new(), Visibility::new());
    serial.cull(views, spheres, |&sphere| sphere);
    parallel.par_cull(views, spheres, |&sphere| sphere);
    (0..spheres.len())
        .map(|index| {
            assert!(serial.views_of(index).eq(parallel.views_of(index)));
            let ids = Vec::from_iter(serial.views_of(index).map(|view| view.id().0 as usize));
            assert_eq!(serial.views_of(index).len(), ids.len());
            ids
        })
        .collect()
}

#[test]
fn culling_agrees_with_the_reference_for_any_number_of_views() {
    let mut rng = Rng::with_seed(1);
    for (views, objects) in [(1, 20_001), (33, 9000), (64, 333), (65, 333), (300, 130)] {
        let cameras: Vec<_> = (0..views)
            .map(|_| random_camera(&mut rng, Vec3::ZERO))
            .collect();
        let views: Vec<_> = cameras
            .iter()
            .enumerate()
            .map(|(id, &camera)| view(id, camera, ClipDepth::NegativeOneToOne))
            .collect();
        let spheres: Vec<_> = (0..objects)
            .map(|_| Sphere::new(point(&mut rng, 50.0), rng.f32() * 5.0))
            .collect();
        let mut verdicts = [0, 0];
        for (sphere, seen) in spheres.iter().zip(seen_by(&views, &spheres)) {
            for (id, camera) in cameras.iter().enumerate() {
                let (reach, kept) = (reach(camera.as_dmat4(), *sphere), seen.contains(&id));
                assert!(
                    if kept { reach > -1e-3 } else { reach < 0.0 },
                    "reach {reach}, kept: {kept}"
                );
                verdicts[usize::from(kept)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 100));
    }
}

#[test]
fn a_sphere_that_barely_touches_is_kept_even_far_from_the_origin() {
    let mut rng = Rng::with_seed(2);
    for distance in [0.0, 1e3, 1e6] {
        let around = point(&mut rng, distance);
        let camera = random_camera(&mut rng, around);
        let spheres: Vec<_> = (0..2000)
            .map(|_| {
                let center = around + point(&mut rng, 80.0);
                let gap = -reach(camera.as_dmat4(), Sphere::new(center, 0.0));
                Sphere::new(center, (gap.max(0.0) as f32).next_up())
            })
            .collect();
        let seen = seen_by(&[view(0, camera, ClipDepth::NegativeOneToOne)], &spheres);
        assert!(seen.iter().all(|views| views == &[0]));
    }
}

#[test]
fn every_depth_convention_gives_the_same_near_and_far_planes() {
    let views = [
        view(0, perspective(-1.0, 1.0), ClipDepth::NegativeOneToOne),
        view(1, perspective(0.0, 1.0), ClipDepth::ZeroToOne),
        view(2, perspective(1.0, 0.0), ClipDepth::OneToZero),
    ];
    let spheres = [0.8, 1.2, 59.0, 61.0].map(|depth| Sphere::new([0.0, 0.0, -depth], 0.1));
    assert_eq!(
        seen_by(&views, &spheres),
        [vec![], vec![0, 1, 2], vec![0, 1, 2], vec![]]
    );
    assert!(
        views
            .iter()
            .all(|view| (view.frustum().depth([3.0, 0.0, -11.0]) - 10.0).abs() < 1e-4)
    );
}

#[test]
fn an_infinite_projection_has_no_far_plane() {
    let mut infinite = perspective(1.0, 0.0);
    (infinite.z_axis.z, infinite.w_axis.z) = (0.0, 1.0);
    let spheres = [-1e30, 5.0].map(|z| Sphere::new([0.0, 0.0, z], 1.0));
    assert_eq!(
        seen_by(&[view(0, infinite, ClipDepth::OneToZero)], &spheres),
        [vec![0], vec![]]
    );
}

#[test]
fn bounds_that_make_no_sense_are_kept() {
    let behind = [0.0, 0.0, 9.0];
    let spheres = [
        Sphere::new([f32::NAN; 3], 1.0),
        Sphere::new(behind, f32::NAN),
        Sphere::new(behind, f32::INFINITY),
        Sphere::new(behind, f32::NEG_INFINITY),
        Sphere::new([0.0, 0.0, f32::INFINITY], 1.0),
        Sphere::new([0.0, 0.0, -1.0], -0.5),
    ];
    let views = [view(0, perspective(-1.0, 1.0), ClipDepth::NegativeOneToOne)];
    assert_eq!(seen_by(&views, &spheres), [[0]; 6]);
    assert_eq!(seen_by(&[], &spheres), [[0; 0]; 6]);
    assert!(
        panic_message(|| Visibility::new().views_of(0).len())
            .starts_with("object 0 was not culled")
    );
}

#[test]
fn no_extreme_value_culls_a_sphere_that_reaches_the_inside() {
    let sizes = [0.0, 1e-45, 1e-20, 0.7, 1.0, 1e20, 1.7e38, f32::MAX];
    let mut rng = Rng::with_seed(3);
    let mut value = || rng.choice(sizes).unwrap() * if rng.bool() { 1.0 } else { -1.0 };
    let planes: [[f32; 4]; 200] = from_fn(|_| from_fn(|_| value()));
    let spheres: [_; 500] = from_fn(|_| Sphere::new(from_fn(|_| value()), value()));
    let views = Vec::from_iter(
        (planes.iter().zip(0..))
            .map(|(&plane, id)| View::new(ViewId(id), Frustum::from_planes([plane; 6]))),
    );
    let mut culled = 0;
    for (sphere, seen) in spheres.iter().zip(seen_by(&views, &spheres)) {
        let center = DVec3::from(sphere.center.map(f64::from)).extend(1.0);
        for (id, plane) in planes.iter().enumerate() {
            if seen.binary_search(&id).is_err() {
                let plane = DVec4::from(plane.map(f64::from));
                let distance = plane.dot(center) / plane.truncate().length();
                assert!(
                    distance < -f64::from(sphere.radius.abs()),
                    "{sphere:?} reaches {plane:?}"
                );
                culled += 1;
            }
        }
    }
    assert!(culled > 10_000);
}

#[test]
fn a_matrix_that_makes_no_sense_culls_nothing() {
    let spheres = [-9.0, 9.0].map(|z| Sphere::new([z; 3], 1.0));
    for value in [0.0, f32::NAN, f32::INFINITY] {
        let matrix = Mat4::from_cols_array(&[value; 16]);
        let views = [view(0, matrix, ClipDepth::NegativeOneToOne)];
        assert_eq!(seen_by(&views, &spheres), [[0]; 2]);
    }
}

#[test]
fn a_view_clipped_at_a_water_surface_sorts_by_depth_from_its_eye() {
    use command_buffer::{DrawKey, Layer, MaterialId, Translucency};
    let water = Frustum::from_planes([[0.0, 1.0, 0.0, -1.0]; 6]);
    let spheres = [[0.0, 2.0, -10.0], [0.0, 1.5, -13.0]];
    let plain = View::new(ViewId(0), water);
    assert_eq!(spheres.map(|center| plain.depth(center)), [1.0, 0.5]);

    let view = plain.with_eye([0.0; 3], [0.0, 0.0, -4.0]);
    let depths = spheres.map(|center| view.depth(center));
    assert_eq!((depths, view.frustum()), ([10.0, 13.0], &water));
    let [near, far] = depths.map(|depth| {
        DrawKey::translucent(
            view.id(),
            Layer(0),
            Translucency::Normal,
            MaterialId(0),
            depth,
        )
    });
    assert!(far < near);

    let moved = plain.with_eye([1.0, 5.0, 2.0], [3.0, 0.0, 4.0]);
    assert!((moved.depth([7.0, -9.0, 10.0]) - 10.0).abs() < 1e-5);
}
