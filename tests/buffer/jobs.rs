use command_buffer::frame::{Frustum, Sphere, View, Visibility, Visit};
use command_buffer::{NoBinder, Recorder, ViewId};

use crate::support::*;

struct Object {
    x: f32,
    visits: usize,
}

/// View 0 sees `x >= 0`, and view 1 sees `x >= 5`. The objects cycle through -3 to 6.
fn culled_scene(count: usize) -> (Vec<Object>, Visibility) {
    let view = |id, from: f32| {
        View::new(
            ViewId(id),
            Frustum::from_planes([[1.0, 0.0, 0.0, -from]; 6]),
        )
    };
    let objects = Vec::from_iter((0..count).map(|index| Object {
        x: (index % 10) as f32 - 3.0,
        visits: 0,
    }));
    let mut visibility = Visibility::new();
    visibility.cull(&[view(0, 0.0), view(1, 5.0)], &objects, |object| {
        Sphere::new([object.x, 0.0, 0.0], 0.1)
    });
    (objects, visibility)
}

fn record(visit: Visit<Object>, recorder: &mut Recorder<u64, NoBinder<Vec<usize>>>) {
    visit.object.visits += 1;
    visit
        .views
        .for_each(|view| recorder.add(view.id().0.into(), Say(visit.index)));
}

#[test]
fn every_way_of_running_jobs_visits_once_and_gives_one_order() {
    let seen_from = |first| (0..1003).filter(move |index| index % 10 >= first);
    let expected = Vec::from_iter(seen_from(3).chain(seen_from(8)));
    for count in [1, 2, 7, 64, 2000] {
        for threads in 0..4 {
            let ((mut objects, mut visibility), mut buffer) = (culled_scene(1003), Plain::new());
            let jobs = visibility.jobs(count, &mut objects, &mut buffer);
            assert_eq!(jobs.len(), count);
            match threads {
                0 => jobs.run(record),
                1 => Vec::from_iter(jobs)
                    .into_iter()
                    .rev()
                    .for_each(|job| job.run(record)),
                2 => jobs.par_run(record),
                _ => rayon::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .build()
                    .unwrap()
                    .install(|| jobs.par_run(record)),
            }
            assert!(
                objects
                    .iter()
                    .all(|object| object.visits == usize::from(object.x >= 0.0))
            );
            assert_eq!(said_sorted(&mut buffer), expected);
        }
    }
}

#[test]
fn commands_around_the_jobs_do_not_depend_on_their_number() {
    for count in [1, 3] {
        let ((mut objects, mut visibility), mut buffer) = (culled_scene(6), Plain::new());
        visibility
            .jobs(count, &mut objects, &mut buffer)
            .run(record);
        visibility
            .jobs(count, &mut objects, &mut buffer)
            .run(record);
        buffer.add(0, Say(99));
        assert_eq!(said_sorted(&mut buffer), [99, 3, 4, 5, 3, 4, 5]);
    }
}

#[test]
fn jobs_have_about_equal_cost_when_the_costly_objects_lie_together() {
    let ((mut objects, mut visibility), mut buffer) = (culled_scene(10_000), Plain::new());
    objects
        .iter_mut()
        .enumerate()
        .for_each(|(index, object)| object.visits = if index < 100 { 100 } else { 1 });
    let costs = Vec::from_iter(objects.iter().map(|object| object.visits));
    let jobs = visibility.jobs_by_cost(4, &mut objects, &mut buffer, |object, _| {
        object.visits as u32
    });
    let totals = Vec::from_iter(jobs.map(|job| {
        job.objects()
            .iter()
            .map(|&index| costs[index])
            .sum::<usize>()
    }));
    let mean = totals.iter().sum::<usize>() / 4;
    assert!(
        totals.iter().all(|total| total.abs_diff(mean) <= 100),
        "{totals:?}"
    );
}

#[test]
fn objects_of_no_cost_and_empty_scenes_are_handled() {
    for (count, visible) in [(0, 0), (3, 0), (10, 7)] {
        let ((mut objects, mut visibility), mut buffer) = (culled_scene(count), Plain::new());
        visibility
            .jobs_by_cost(3, &mut objects, &mut buffer, |_, _| 0)
            .par_run(record);
        assert_eq!(
            objects.iter().map(|object| object.visits).sum::<usize>(),
            visible
        );
    }
}

#[test]
fn a_scene_that_changed_since_the_cull_is_refused() {
    let ((mut objects, mut visibility), mut buffer) = (culled_scene(10), Plain::new());
    let message = panic_message(|| visibility.jobs(1, &mut objects[..9], &mut buffer).len());
    assert!(message.starts_with("9 objects were given, but 10 were culled"));
    assert!(
        panic_message(|| visibility.jobs(0, &mut objects, &mut buffer).len())
            .contains("at least one job")
    );
}

#[test]
fn a_cull_that_panicked_gives_no_jobs() {
    let ((mut objects, mut visibility), mut buffer) = (culled_scene(10), Plain::new());
    let views = [View::new(ViewId(0), Frustum::from_planes([[0.0; 4]; 6])); 2];
    panic_message(|| visibility.cull(&views, &objects, |_| panic!("in the bounds")));
    let message = panic_message(|| visibility.jobs(1, &mut objects, &mut buffer).len());
    assert!(message.starts_with("10 objects were given, but 0 were culled"));

    visibility.cull(&views, &objects, |_| Sphere::default());
    visibility.jobs(2, &mut objects, &mut buffer).run(record);
    assert_eq!(buffer.stats().commands, 20);
}

#[test]
fn a_panic_in_a_cost_or_a_visit_spoils_no_later_frame() {
    let ((mut objects, mut visibility), mut buffer) = (culled_scene(6), Plain::new());
    panic_message(|| {
        (visibility.jobs_by_cost(2, &mut objects, &mut buffer, |_, _| panic!("in a cost"))).len()
    });
    let message = panic_message(|| {
        (visibility.jobs(3, &mut objects, &mut buffer)).par_run(|visit, recorder| {
            assert!(visit.index != 4, "in a visit");
            record(visit, recorder);
        })
    });
    assert_eq!(message, "in a visit");
    assert_eq!(said_sorted(&mut buffer), [3, 5]);

    buffer.clear();
    visibility.jobs(2, &mut objects, &mut buffer).run(record);
    assert_eq!(said_sorted(&mut buffer), [3, 4, 5]);
}
