//! Culls spheres against four views, for `scripts/count-arm`.

mod counted;

use command_buffer::ViewId;
use command_buffer::frame::{ClipDepth, Frustum, Sphere, View, Visibility};
use glam::Mat4;
use glam::camera::rh::proj::opengl;

const OBJECTS: usize = 20_000;

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sphere = |_| Sphere::new([(); 3].map(|()| rng.f32() * 200.0 - 100.0), 1.0);
    let spheres: Vec<_> = (0..OBJECTS).map(&mut sphere).collect();
    let views = [0, 1, 2, 3].map(|id| {
        let camera = opengl::perspective(1.0, 1.5, 0.1, 100.0) * Mat4::from_rotation_y(id as f32);
        let frustum = Frustum::from_matrix(camera.to_cols_array_2d(), ClipDepth::NegativeOneToOne);
        View::new(ViewId(id), frustum)
    });
    let mut visibility = Visibility::new();
    counted::count("four_views", "neon", OBJECTS, || {
        visibility.cull(&views, &spheres, |sphere| *sphere);
    });
    assert!((0..OBJECTS).any(|index| !visibility.views_of(index).is_empty()));
}
