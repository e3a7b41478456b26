//! Which tests a rerun of the suite leaves out. Each name is a filter for `--skip`.

use command_buffer::gl::Capabilities;

/// Tests that start a rerun, and tests that need the whole of Mesa beneath a profile of their own.
pub const NEVER_RERUN: &[&str] = &["in_a_child", "imitated"];

/// Tests that no profile reaches, since they bypass the spy or tell it what to imitate.
pub const SAME_IN_EVERY_PROFILE: &[&str] = &[
    "intruders::",
    "use_the_functions_that_gles_3_0_grants",
    "a_feature_that_the_driver_lacks_is_refused",
];

/// Tests that may fail on a correct driver other than Mesa's software one.
pub const ONLY_ON_MESA: &[&str] = &[
    // They expect the wording of Mesa's messages.
    "driver_messages_go_to_the_log",
    "a_driver_message_reaches_the_log",
    "program_errors_carry_the_log",
    "a_fault_has_its_own_line",
    "line_directives_keep_the_count",
    "whether_its_line_is_the_prelude_s",
    // They expect its GLSL extensions and its pixel formats.
    "extensions_come_before_all",
    "a_prelude_is_as_free_as_a_source",
    "the_window_has_the_formats",
    "a_blit_that_the_window_cannot_take",
    // A GPU may answer these shaders with a reset, which would disturb the user's desktop.
    "far_outside_its_data",
];

type Has = fn(&Capabilities) -> bool;

/// Tests of optional features. `hostile` tests that the backend refuses those that are absent.
const OPTIONAL: &[(&str, Has)] = &[
    ("gles", |caps| caps.api.is_gles()),
    ("times_that_a_disjoint_event_spoils", |caps| caps.timers),
    ("a_pass_discards_when_it_ends", |caps| caps.discard),
    ("random_textures_discards", |caps| caps.discard && caps.rgtc),
    ("what_compressed_textures_cannot_do", |caps| caps.rgtc),
    ("clamped_depth_draws", |caps| caps.depth_clamp),
    ("clip_depth_from_zero", |caps| caps.clip_control),
    ("equal_rare_state_merges", |caps| caps.clip_control),
    ("random_rare_state", |caps| caps.clip_control),
    ("clip_distances_are_on", |caps| caps.max_clip_distances > 0),
    ("driver_messages_go_to_the_log", |caps| caps.debug),
    ("a_driver_message_reaches_the_log", |caps| {
        caps.debug && !caps.api.is_gles()
    }),
    ("debug_groups_nest", |caps| caps.debug),
    ("unbalanced_markers_are_errors", |caps| caps.debug),
];

/// The tests of the features that a driver lacks.
pub fn unsupported(caps: &Capabilities) -> Vec<&'static str> {
    let absent = OPTIONAL.iter().filter(|(_, has)| !has(caps));
    absent.map(|(name, _)| *name).collect()
}

#[cfg(target_os = "linux")]
#[test]
fn every_filter_names_a_test() {
    let (_, tests) = super::reruns::run_again(&["--list"], &[]);
    let optional = OPTIONAL.iter().map(|(name, _)| name);
    let lists = [NEVER_RERUN, SAME_IN_EVERY_PROFILE, ONLY_ON_MESA];
    for filter in lists.into_iter().flatten().chain(optional) {
        assert!(tests.contains(filter), "no test matches `{filter}`");
    }
}
