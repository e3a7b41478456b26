//! Neighbours that each bring constants or a block take a quicker path when validation is off.

use command_buffer::gl::*;
use command_buffer::{DrawKey, Layer, Priority, ViewId};

use crate::meshes::shades;
use crate::rig::*;

/// Draws what `record` adds under one key of a tinted material. The outcome must not depend on
/// validation. Returns the places of the errors.
fn draw(rig: &mut Rig, record: impl Fn(&mut DrawBuffer, DrawKey, Buffer<[f32; 4]>)) -> Vec<usize> {
    let tints = rig
        .create_uniform_buffer(&[WHITE, RED, GREEN].map(floats))
        .unwrap();
    let material = rig.material(&format!("{CONSTANTS}\n{TINTED}"), |it| {
        it.uniforms(0, tints.at(0))
    });
    let (mut frame, view, layer) = (DrawBuffer::new(), ViewId(0), Layer(0));
    frame.add(
        DrawKey::custom(view, layer, Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    record(
        &mut frame,
        DrawKey::opaque(view, layer, material, 0.0),
        tints,
    );
    let [checked, quick] = [true, false].map(|validation| {
        rig.set_validation(validation);
        frame.sorted().submit(rig);
        let ended = rig.end_frame();
        let stats = ended.clone().unwrap_or_else(|errors| errors.stats());
        let errors = ended
            .err()
            .map_or(vec![], |errors| errors.errors().to_vec());
        let places = errors
            .iter()
            .map(|error| error.site().unwrap().index())
            .collect();
        (
            places,
            stats.draws_recorded,
            stats.draws_issued,
            rig.pixels(),
        )
    });
    assert_eq!(quick, checked);
    quick.0
}

#[test]
fn a_faulty_neighbour_is_skipped_and_named() {
    Rig::each(6, 1, |rig| {
        let mesh = rig.quad;
        let errors = draw(rig, |frame, key, tints| {
            for index in 0..6 {
                let mesh = if index == 2 { mesh.part(0..9) } else { mesh };
                let draw = Draw::new(mesh).with(SetConstants(Quad::column(index, 6, shade(index))));
                frame.add(
                    key,
                    draw.with(BindUniforms::new(
                        0,
                        tints.at(if index == 4 { 3 } else { 0 }),
                    )),
                );
            }
        });
        let mut expected = shades(6);
        (expected[2], expected[4]) = (BLACK, BLACK);
        assert_eq!((errors, rig.pixels()), (vec![3, 5], expected));
    });
}

#[test]
fn no_draw_keeps_the_block_of_the_one_before() {
    let mut rig = Rig::new(7, 1);
    let mesh = rig.quad;
    let errors = draw(&mut rig, |frame, key, tints| {
        let draw = |index| Draw::new(mesh).with(SetConstants(Quad::column(index, 7, WHITE)));
        // The program does not read slot 1, so those draws have the material's tint.
        for (index, (slot, tint)) in [(0, 1), (0, 2), (1, 1), (1, 2), (0, 0), (0, 2)]
            .into_iter()
            .enumerate()
        {
            frame.add(
                key,
                draw(index).with(BindUniforms::new(slot, tints.at(tint))),
            );
        }
        frame.add(key, draw(6));
    });
    assert_eq!(errors, [0; 0]);
    assert_eq!(
        rig.pixels(),
        [RED, GREEN, WHITE, WHITE, WHITE, GREEN, WHITE]
    );
}

#[test]
fn a_later_draw_with_the_first_ones_values_gets_them_back() {
    let mut rig = Rig::new(1, 1);
    let mesh = rig.quad;
    draw(&mut rig, |frame, key, _| {
        let draw = |color| Draw::new(mesh).with(SetConstants(Quad::full(color)));
        [RED, GREEN, BLUE]
            .into_iter()
            .for_each(|color| frame.add(key, draw(color)));
        frame.add_chain(key, |chain| _ = chain.add(draw(RED)));
    });
    assert_eq!(rig.pixels(), [RED]);
}

#[test]
fn a_long_stretch_keeps_its_order_through_faults_and_repeats() {
    const LEN: usize = 1500;
    let (repeats, faults) = (|index| (600..604).contains(&index), [400, 1000]);
    Rig::each(LEN as u32, 1, |rig| {
        let mesh = rig.quad;
        let errors = draw(rig, |frame, key, _| {
            for index in 0..LEN {
                // Each covers the columns of all later ones, so any swap shows.
                let column = if repeats(index) { 599 } else { index };
                let mut quad = Quad::column(column, LEN, shade(column));
                quad.rect[2] = 1.0;
                let mesh = if faults.contains(&index) {
                    mesh.part(0..9)
                } else {
                    mesh
                };
                frame.add(key, Draw::new(mesh).with(SetConstants(quad)));
            }
        });
        let mut expected = shades(LEN);
        for index in (0..LEN).filter(|&index| repeats(index) || faults.contains(&index)) {
            expected[index] = expected[index - 1];
        }
        assert_eq!((errors, rig.pixels()), (vec![401, 1001], expected));
    });
}
