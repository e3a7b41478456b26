use command_buffer::backend::{Batcher, Follow};
use command_buffer::{Binder, Command, CommandBuffer, MaterialPass, Passes};

use crate::support::Hundreds;

/// A mesh that the loop leaves to `execute`.
const ODD_MESH: u8 = 0;

#[derive(Default)]
struct Drawn {
    /// A mesh and its first instance.
    draws: Vec<(u8, usize)>,
    instances: Vec<usize>,
    executed: usize,
    most: usize,
}

#[derive(Default)]
struct Allowing;

impl Binder for Allowing {
    type Context<'a> = Drawn;

    const ALLOWS_FOLLOWERS: bool = true;

    fn bind(&self, _: &mut Drawn, _: MaterialPass) -> Passes {
        Passes::Done
    }
}

#[derive(Clone, Copy)]
struct Object {
    mesh: u8,
    number: usize,
}

struct Instances<'a> {
    origin: usize,
    numbers: &'a mut Vec<usize>,
}

impl Batcher<Object> for Instances<'_> {
    type Mesh = u8;
    type Draw = (u8, usize);

    fn mesh_of(&self, object: &Object) -> u8 {
        object.mesh
    }

    fn begin(&mut self, position: usize, mesh: u8, open: &mut Self::Draw) -> Option<Self::Draw> {
        assert!(open.0 != mesh && open.1 < self.origin + position);
        (mesh != ODD_MESH).then_some((mesh, self.origin + position))
    }

    fn add(&mut self, position: usize, object: &Object) {
        assert_eq!(self.numbers.len(), self.origin + position);
        self.numbers.push(object.number);
    }
}

impl Command<Drawn> for Object {
    const FOLLOW: Option<Follow<Self, Drawn>> = Some(|followers, drawn| {
        let mut instances = Instances {
            origin: drawn.instances.len(),
            numbers: &mut drawn.instances,
        };
        assert_eq!(
            followers.take_batches(9, 1, &mut Vec::new(), &mut instances),
            0
        );
        let open = drawn.draws.last().unwrap().0;
        drawn.draws.shrink_to_fit();
        let taken = followers.take_batches(drawn.most, open, &mut drawn.draws, &mut instances);
        assert!(taken <= drawn.most);
        taken
    });

    fn execute(&self, drawn: &mut Drawn) {
        if drawn.draws.last().is_none_or(|open| open.0 != self.mesh) {
            drawn.draws.push((self.mesh, drawn.instances.len()));
        }
        drawn.instances.push(self.number);
        drawn.executed += 1;
    }
}

/// It lies among the objects, and is too small to be read as one.
#[derive(Clone, Copy)]
struct Other;

impl Command<Drawn> for Other {
    fn execute(&self, _: &mut Drawn) {}
}

#[test]
fn the_loop_makes_the_draws_that_each_command_would() {
    let mut rng = fastrand::Rng::with_seed(1);
    for len in (0..140)
        .step_by(if cfg!(miri) { 13 } else { 1 })
        .chain([1000])
    {
        let mut buffer = CommandBuffer::<u64, Hundreds, Allowing>::new();
        let (mut expected, meshes) = (Drawn::default(), rng.u8(2..100));
        for number in 0..len {
            let mesh = rng.u8(..meshes);
            buffer.add(100, Object { mesh, number });
            Object { mesh, number }.execute(&mut expected);
            if rng.u8(..50) == 0 {
                buffer.add(100, Other);
            }
        }
        for most in [0, 1, 7, usize::MAX] {
            let mut drawn = Drawn {
                most,
                ..Drawn::default()
            };
            buffer.sorted().submit(&mut drawn);
            assert_eq!(drawn.draws, expected.draws, "{len} objects, {most} at once");
            assert_eq!(drawn.instances, expected.instances);
            assert!(len < 100 || (drawn.executed == len) == (most == 0));
        }
    }
}
