//! The controls, and the egui menu and the keys that work them.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use egui::{CollapsingHeader, ComboBox, Slider, Ui};

use crate::common::Flags;
use crate::figures::Figures;
use crate::settings::{self, Args, Settings, name_of};
use crate::sim::{Reset, School};

/// Everything that the user can change, but for each school's behaviour and the camera.
#[derive(Clone, Copy, Debug)]
pub struct Controls {
    pub settings: Settings,
    pub threads: usize,
    pub paused: bool,
    /// The index of the chosen school.
    pub school: usize,
    pub following: bool,
    /// Asked for, and not yet done.
    pub reset: Option<Reset>,
    /// Asked for, and not yet done.
    pub log_frame: bool,
    hidden: bool,
}

impl Controls {
    /// The controls as the flags set them.
    pub fn new(args: &Args) -> Self {
        Self {
            settings: args.settings,
            threads: args.flags.thread_count(),
            paused: false,
            school: args.follow.unwrap_or(0),
            following: args.follow.is_some(),
            reset: args.reset,
            log_frame: false,
            hidden: false,
        }
    }

    /// Works the control whose label names this key.
    pub fn press(&mut self, key: char) {
        match key {
            ' ' | 'p' => self.paused ^= true,
            'v' => self.settings.volumetric ^= true,
            's' => self.settings.sorting ^= true,
            'm' => self.settings.merging ^= true,
            'g' => self.settings.view = self.settings.view.next(),
            'f' => self.following ^= true,
            'n' => self.school = (self.school + 1) % self.settings.schools.max(1),
            '1' => self.reset = Some(Reset::Fireworks),
            '2' => self.reset = Some(Reset::Explosion),
            'l' => self.log_frame = true,
            'h' => self.hidden ^= true,
            _ => {}
        }
    }
}

/// The menu of one frame.
#[derive(Debug)]
pub struct Menu<'a> {
    pub controls: &'a mut Controls,
    pub schools: &'a mut [School],
    pub figures: &'a Figures,
}

impl Menu<'_> {
    /// Lays out the controls on the left and the figures on the right.
    pub fn show(mut self, ui: &Ui) {
        if self.controls.hidden {
            return;
        }
        let room = ui.available_height() - 60.0;
        panel(ui, "Controls (H hides)", egui::Align2::LEFT_TOP).show(ui.ctx(), |ui| {
            egui::ScrollArea::vertical()
                .max_height(room)
                .min_scrolled_height(room)
                .show(ui, |ui| {
                    self.actions(ui);
                    CollapsingHeader::new("Scene").show(ui, |ui| self.scene(ui));
                    CollapsingHeader::new("Drawing").show(ui, |ui| self.drawing(ui));
                    CollapsingHeader::new("One school").show(ui, |ui| self.school(ui));
                });
        });
        panel(ui, "Figures", egui::Align2::RIGHT_TOP).show(ui.ctx(), |ui| self.figures.show(ui));
    }

    fn actions(&mut self, ui: &mut Ui) {
        let controls = &mut *self.controls;
        ui.horizontal(|ui| {
            ui.checkbox(&mut controls.paused, "Pause (Space)");
            controls.log_frame |= ui.button("Log frame (L)").clicked();
        });
        ui.horizontal(|ui| {
            for (label, reset) in [
                ("Fireworks (1)", Reset::Fireworks),
                ("Explosion (2)", Reset::Explosion),
            ] {
                if ui.button(label).clicked() {
                    controls.reset = Some(reset);
                }
            }
        });
    }

    fn scene(&mut self, ui: &mut Ui) {
        let chosen = &mut self.controls.settings;
        count(ui, "schools", &mut chosen.schools, settings::SCHOOLS);
        count(ui, "fish per school", &mut chosen.fish, settings::FISH);
        count(ui, "lights", &mut chosen.lights, settings::LIGHTS);
        count(
            ui,
            "neighbours heeded",
            &mut chosen.neighbours,
            settings::NEIGHBOURS,
        );
        ui.add(Slider::new(&mut chosen.roaming, settings::ROAMING).text("roaming distance"));
        ui.checkbox(&mut chosen.avoidance, "Schools avoid each other");
    }

    fn drawing(&mut self, ui: &mut Ui) {
        count(
            ui,
            "threads",
            &mut self.controls.threads,
            1..=Flags::MAX_THREADS,
        );
        let chosen = &mut self.controls.settings;
        count(ui, "fish per draw", &mut chosen.batch, settings::FISH);
        choice(ui, "streaming", &mut chosen.stream);
        choice(ui, "view (G)", &mut chosen.view);
        ui.checkbox(&mut chosen.volumetric, "Volumetric light (V)");
        ui.checkbox(&mut chosen.sorting, "Sorting (S)");
        ui.checkbox(&mut chosen.merging, "Merging (M)");
    }

    fn school(&mut self, ui: &mut Ui) {
        let Some(last) = self.schools.len().checked_sub(1) else {
            ui.label("There are no schools.");
            return;
        };
        ui.add(Slider::new(&mut self.controls.school, 0..=last).text("school (N)"));
        let school = &mut self.schools[self.controls.school.min(last)];
        ui.checkbox(
            &mut self.controls.following,
            format!("Follow the {} (F)", school.species().name),
        );
        let behaviour = &mut school.behaviour;
        for (label, value, range) in [
            ("speed", &mut behaviour.speed, 0.2..=8.0),
            ("inertia", &mut behaviour.inertia, 0.3..=5.0),
            (
                "neighbour distance",
                &mut behaviour.neighbour_distance,
                0.3..=6.0,
            ),
            ("cohesion", &mut behaviour.cohesion, 0.0..=4.0),
            ("alignment", &mut behaviour.alignment, 0.0..=4.0),
            ("repulsion", &mut behaviour.repulsion, 0.0..=4.0),
            ("goal seeking", &mut behaviour.goal, 0.0..=4.0),
            ("avoidance", &mut behaviour.avoidance, 0.0..=4.0),
        ] {
            ui.add(Slider::new(value, range).text(label));
        }
    }
}

fn panel<'a>(ui: &Ui, title: &'a str, corner: egui::Align2) -> egui::Window<'a> {
    let frame = egui::Frame::window(ui.style())
        .shadow(egui::Shadow::NONE)
        .multiply_with_opacity(0.85);
    egui::Window::new(title)
        .frame(frame)
        .anchor(corner, corner.to_sign() * -8.0)
        .resizable(false)
        .default_width(0.0)
}

fn count(ui: &mut Ui, label: &str, value: &mut usize, range: RangeInclusive<usize>) {
    ui.add(Slider::new(value, range).logarithmic(true).text(label));
}

fn choice<T: ValueEnum + PartialEq>(ui: &mut Ui, label: &str, value: &mut T) {
    ComboBox::from_label(label)
        .selected_text(name_of(value))
        .show_ui(ui, |ui| {
            for option in T::value_variants() {
                ui.selectable_value(value, option.clone(), name_of(option));
            }
        });
}
