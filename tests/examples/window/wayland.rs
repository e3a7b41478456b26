//! The window's tests again, under Weston.

use super::rig::ON_WAYLAND;
use super::{contexts, run};

macro_rules! again {
    ($($module:ident::$test:ident)*) => {$(
        #[test]
        #[ignore = "needs Weston; scripts/platforms/wayland runs it"]
        fn $test() {
            ON_WAYLAND.set(true);
            $module::$test();
        }
    )*};
}

// A Wayland client can set neither its scale nor its place, so the tests that do are left out.
again! {
    super::the_target_follows_the_window_when_it_is_resized
    super::each_api_encodes_as_asked
    super::a_window_has_the_samples_asked_for_and_depth_and_stencil
    super::a_suspended_window_has_no_frames_and_keeps_its_objects
    super::a_lost_context_is_replaced_and_one_frame_says_so
    super::two_windows_can_take_turns_between_any_two_commands
    super::a_backend_outlives_the_window_that_it_was_taken_from
    super::presenting_reports_the_errors_of_a_frame_that_was_not_ended
    contexts::with_no_api_named_it_falls_back_to_gles_and_logs_one_line
    contexts::each_api_has_robust_access_and_reset_notification
    contexts::a_gpu_needs_no_robust_access
    contexts::a_software_driver_without_robust_access_needs_trust
    contexts::a_refusal_names_its_cause
    contexts::no_driver_is_an_error
    run::run_sets_up_again_after_a_loss_and_ends_with_the_first_error
    run::a_failure_of_the_driver_that_passes_is_printed_once_and_the_loop_goes_on
}
