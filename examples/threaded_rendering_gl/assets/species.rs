//! The 25 species: a body plan, colours and a pattern for each.
//!
//! A fish is modelled one unit long, with its nose at x = 0.5, its back towards +Y and its sides
//! towards ±Z. "Along" runs from 0 at the nose to 1 where the tail fin starts.

use std::f32::consts::PI;

use glam::Vec2;

/// A fin on the back or the belly.
#[derive(Clone, Copy, Debug)]
pub struct Fin {
    /// Where along the body it starts and ends.
    pub span: (f32, f32),
    pub height: f32,
    /// Where in its span, from 0 to 1, it is tallest.
    pub peak: f32,
    /// How far its rays lean back, for each unit of height.
    pub sweep: f32,
}

/// The shape of a species.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Half the body's greatest height and width.
    pub girth: Vec2,
    /// Where along the body it is tallest.
    pub shoulder: f32,
    /// About 0.5 for a round head, and 1 or more for a pointed snout.
    pub snout: f32,
    /// The tail fin's length, and half its height.
    pub tail: Vec2,
    /// How much of the tail's middle is cut away. Below 0 the tail is a round fan.
    pub fork: f32,
    pub dorsal: Fin,
    pub anal: Fin,
}

/// The markings on a body.
#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    /// So many upright bars, with edges in the trim colour.
    Bars(f32),
    /// So many thin stripes from head to tail.
    Stripes(f32),
    /// So many V shapes.
    Chevrons(f32),
    /// Spots, so many to a fish's length.
    Spots(f32),
    /// A net, with so many meshes to a fish's length.
    Net(f32),
    /// Wavy lines on the back.
    Ripples,
    /// One bright line along the side.
    Line,
    /// The rear half in another colour.
    Halves,
    /// A dark sweep along the back, around an oval of the body's colour.
    Sweep,
    /// A band through the eye, and a false eye near the tail.
    Mask,
}

/// Everything that makes a species. Colours are sRGB codes.
#[derive(Clone, Copy, Debug)]
pub struct Species {
    pub name: &'static str,
    /// In metres.
    pub length: f32,
    pub plan: Plan,
    pub pattern: Pattern,
    pub back: u32,
    pub belly: u32,
    pub marks: u32,
    pub trim: u32,
    pub fins: u32,
    pub tail: u32,
}

impl Plan {
    /// The x of a place along the body.
    pub fn x(&self, along: f32) -> f32 {
        0.5 - along * (1.0 - self.tail.x)
    }

    /// The place along the body of an x.
    pub fn along(&self, x: f32) -> f32 {
        (0.5 - x) / (1.0 - self.tail.x)
    }

    /// Half the body's height.
    pub fn half_height(&self, along: f32) -> f32 {
        let along = along.clamp(0.0, 1.0);
        if along < self.shoulder {
            let back = 1.0 - along / self.shoulder;
            return self.girth.y * (1.0 - back * back).powf(self.snout);
        }
        // Deep bodies stay full for longer, then narrow quickly.
        let taper =
            ((along - self.shoulder) / (1.0 - self.shoulder)).powf(1.0 + self.girth.y * 1.5);
        let wrist = 0.016 + self.girth.y * 0.1;
        wrist + (self.girth.y - wrist) * (0.5 + 0.5 * (taper * PI).cos())
    }

    /// Half the body's width.
    pub fn half_width(&self, along: f32) -> f32 {
        let head = (1.0 - (1.0 - (along / 0.3).min(1.0)).powi(2)).powf(self.snout * 0.8);
        let taper = ((along - 0.3) / 0.7).clamp(0.0, 1.0);
        self.girth.x * head * (1.0 - 0.96 * taper.powf(1.5))
    }

    /// The root and the tip of a fin's ray, `across` of the way through the fin, as if on the back.
    pub fn ray(&self, fin: &Fin, across: f32) -> (Vec2, Vec2) {
        let along = fin.span.0 + (fin.span.1 - fin.span.0) * across;
        let hump = (across.powf(0.5f32.ln() / fin.peak.ln()) * PI)
            .sin()
            .max(0.0);
        // Tall fins are sickles, and low ones are rounded.
        let height = fin.height * hump.powf(0.35 + fin.height * fin.height * 22.0);
        let edge = Vec2::new(self.x(along), self.half_height(along));
        (
            edge * Vec2::new(1.0, 0.7),
            edge + Vec2::new(-fin.sweep, 1.0) * height,
        )
    }

    /// The root and the tip of a ray of the tail, for `across` from -1 (lowest) to 1.
    pub fn tail_ray(&self, across: f32) -> (Vec2, Vec2) {
        let root = Vec2::new(self.x(0.97), self.half_height(1.0) * across);
        let cut = match self.fork {
            fork if fork > 0.0 => fork * (1.0 - across.abs().powf(1.4)),
            fork => -fork * across.abs().powf(2.5),
        };
        (
            root,
            Vec2::new(-0.5 + self.tail.x * cut, self.tail.y * across),
        )
    }

    /// The centre of the eye, and its radius.
    pub fn eye(&self) -> (Vec2, f32) {
        let along = 0.06 + 0.075 * self.snout;
        let centre = Vec2::new(self.x(along), self.half_height(along) * 0.28);
        (centre, 0.015 + self.girth.y * 0.055)
    }

    /// Half the height of the whole fish with its fins, which is what its texture covers.
    pub fn extent(&self) -> f32 {
        (self.girth.y + self.dorsal.height.max(self.anal.height)).max(self.tail.y) * 1.02
    }
}

const fn fin(from: f32, to: f32, height: f32, peak: f32, sweep: f32) -> Fin {
    Fin {
        span: (from, to),
        height,
        peak,
        sweep,
    }
}

const fn plan(body: [f32; 4], tail: [f32; 3], dorsal: Fin, anal: Fin) -> Plan {
    let ([width, height, shoulder, snout], [length, spread, fork]) = (body, tail);
    let (girth, tail) = (Vec2::new(width, height), Vec2::new(length, spread));
    Plan {
        girth,
        shoulder,
        snout,
        tail,
        fork,
        dorsal,
        anal,
    }
}

/// Generates the species with this index, which is below [`COUNT`].
pub fn species(index: usize) -> Species {
    let (name, length, mut plan, pattern, [back, belly, marks, trim, fins, tail]) = TABLE[index];
    // Species that share a plan still differ in outline.
    let vary = |step: f32, by: f32| 1.0 + by * (index as f32 * step).sin();
    plan.girth.y *= vary(2.4, 0.1);
    plan.tail.y *= vary(4.1, 0.15);
    plan.dorsal.height *= vary(5.3, 0.2);
    Species {
        name,
        length,
        plan,
        pattern,
        back,
        belly,
        marks,
        trim,
        fins,
        tail,
    }
}

/// How many species there are.
pub const COUNT: usize = TABLE.len();

use table::TABLE;

#[rustfmt::skip]
mod table {
    use super::Pattern::{self, *};
    use super::{Plan, fin, plan};

    //                        width  height shoulder snout   tail: length, spread, fork
    const DISC: Plan =   plan([0.050, 0.235, 0.50, 1.05], [0.16, 0.115, -0.15], fin(0.28, 0.93, 0.085, 0.68, 0.55), fin(0.50, 0.93, 0.085, 0.55, 0.60));
    const ANGEL: Plan =  plan([0.058, 0.215, 0.42, 0.68], [0.18, 0.120, -0.28], fin(0.25, 0.92, 0.125, 0.76, 1.00), fin(0.48, 0.92, 0.115, 0.64, 1.00));
    const BANNER: Plan = plan([0.048, 0.235, 0.50, 1.25], [0.18, 0.130,  0.18], fin(0.32, 0.92, 0.300, 0.26, 0.95), fin(0.52, 0.92, 0.150, 0.32, 0.70));
    const TANG: Plan =   plan([0.052, 0.190, 0.40, 0.62], [0.19, 0.150,  0.38], fin(0.20, 0.92, 0.062, 0.70, 0.55), fin(0.42, 0.92, 0.058, 0.62, 0.55));
    const CLOWN: Plan =  plan([0.075, 0.165, 0.40, 0.55], [0.20, 0.120, -0.38], fin(0.24, 0.88, 0.075, 0.74, 0.45), fin(0.60, 0.88, 0.085, 0.50, 0.60));
    const PERCH: Plan =  plan([0.058, 0.135, 0.38, 0.68], [0.26, 0.165,  0.62], fin(0.24, 0.86, 0.072, 0.25, 0.65), fin(0.60, 0.85, 0.085, 0.35, 0.90));
    const JACK: Plan =   plan([0.055, 0.140, 0.38, 0.62], [0.20, 0.190,  0.74], fin(0.38, 0.88, 0.125, 0.16, 1.00), fin(0.52, 0.88, 0.100, 0.16, 1.00));
    const DART: Plan =   plan([0.045, 0.085, 0.40, 0.72], [0.18, 0.115,  0.64], fin(0.38, 0.62, 0.072, 0.25, 0.70), fin(0.66, 0.86, 0.040, 0.25, 0.70));
    const WRASSE: Plan = plan([0.060, 0.120, 0.38, 0.62], [0.17, 0.105,  0.22], fin(0.22, 0.90, 0.045, 0.65, 0.60), fin(0.52, 0.90, 0.045, 0.55, 0.60));
    const PUFFER: Plan = plan([0.135, 0.175, 0.40, 0.52], [0.19, 0.095, -0.30], fin(0.66, 0.84, 0.090, 0.50, 0.70), fin(0.68, 0.84, 0.080, 0.50, 0.70));
    const PIKE: Plan =   plan([0.038, 0.058, 0.45, 0.90], [0.13, 0.090,  0.50], fin(0.66, 0.82, 0.060, 0.25, 0.80), fin(0.68, 0.84, 0.052, 0.25, 0.80));

    pub const TABLE: [(&str, f32, Plan, Pattern, [u32; 6]); 25] = [
        //                                                  back      belly     marks     trim      fins      tail
        ("emperor angel",    1.25, ANGEL,  Stripes(11.0), [0x1238c8, 0x142a90, 0xffd820, 0x58d8ff, 0x1c40d0, 0xffc010]),
        ("clownfish",        0.80, CLOWN,  Bars(3.0),     [0xff5a08, 0xff8c18, 0xffffff, 0x141010, 0xff7410, 0xff7410]),
        ("masked butterfly", 0.90, DISC,   Mask,          [0xffc810, 0xfff6d8, 0x14141c, 0xffffff, 0xffc008, 0xffd848]),
        ("blue tang",        0.95, TANG,   Sweep,         [0x1450ff, 0x3c8cff, 0x0a0c28, 0x0a0c28, 0x2060ff, 0xffdc10]),
        ("sardine",          0.62, DART,   Line,          [0x28587c, 0xf0f6fa, 0xb8e8ff, 0x5888a0, 0x98b4c0, 0x7898a8]),
        ("bannerfish",       0.95, BANNER, Bars(2.6),     [0xfff0b0, 0xffffff, 0x101018, 0xffffff, 0xffe060, 0xffd020]),
        ("lyretail",         0.66, PERCH,  Line,          [0xff5828, 0xffa890, 0xff70b8, 0xc060ff, 0xff8040, 0xff5060]),
        ("yellow tang",      0.75, TANG,   Line,          [0xffd000, 0xffe838, 0xfff080, 0xfff8c0, 0xffd810, 0xffe020]),
        ("bluefin jack",     1.15, JACK,   Spots(30.0),   [0x40808c, 0xe8f0f0, 0x1860d8, 0x2080ff, 0x2878f0, 0x2068e0]),
        ("royal gramma",     0.62, WRASSE, Halves,        [0xa018e0, 0xd848e8, 0xffc010, 0xffe080, 0xc050e0, 0xffcc20]),
        ("striped snapper",  0.85, PERCH,  Stripes(5.0),  [0xf0c810, 0xfff8d8, 0x60c0ff, 0xffe860, 0xffd418, 0xffd418]),
        ("coral grouper",    1.10, WRASSE, Spots(22.0),   [0xd82010, 0xff6038, 0x60d8ff, 0x50b8ff, 0xc82818, 0xb82020]),
        ("sergeant",         0.68, TANG,   Bars(5.5),     [0xe8dc50, 0xe0f0f8, 0x141828, 0x586878, 0x8098b0, 0x687c98]),
        ("parrotfish",       1.15, WRASSE, Net(17.0),     [0x08b890, 0x50e0d8, 0xff80b0, 0x3070ff, 0xf070b0, 0x18b8c8]),
        ("mackerel",         0.85, DART,   Ripples,       [0x20a098, 0xf4f4ec, 0x0c2030, 0x486870, 0x88a0a8, 0x587078]),
        ("copperband",       0.80, DISC,   Bars(4.4),     [0xfff8f0, 0xffffff, 0xff8418, 0x603010, 0xffc070, 0xf0e8d8]),
        ("neon fusilier",    0.70, DART,   Line,          [0x1860e0, 0xff4858, 0x40ffff, 0x30c8ff, 0x80a8e0, 0xffe030]),
        ("spotted puffer",   0.80, PUFFER, Spots(15.0),   [0xc89828, 0xfff4d0, 0x382410, 0xffe8a0, 0xf0c850, 0xe0b040]),
        ("flame angel",      0.72, ANGEL,  Chevrons(6.0), [0xf02808, 0xff7810, 0x280c28, 0x5048ff, 0xe82810, 0xffa020]),
        ("barracuda",        1.60, PIKE,   Chevrons(13.0),[0x587888, 0xf0f4f4, 0x283844, 0x182028, 0x788890, 0x485860]),
        ("green chromis",    0.55, PERCH,  Net(26.0),     [0x38d8a8, 0xc8fff0, 0x80f0ff, 0xc0ffff, 0x90e8d8, 0x68d8d0]),
        ("pearl butterfly",  0.78, DISC,   Chevrons(9.0), [0xf0f0f0, 0xffffff, 0x383848, 0x181820, 0xffa010, 0xff8010]),
        ("purple tang",      0.80, TANG,   Stripes(15.0), [0x5028c0, 0x7048d8, 0x281468, 0x90a0ff, 0x5830d0, 0xffd810]),
        ("golden batfish",   1.00, BANNER, Halves,        [0xe8e0c8, 0xf8f8f0, 0xe8a018, 0x302010, 0xe8b030, 0xd89820]),
        ("yellowtail",       1.10, JACK,   Line,          [0x3868a8, 0xf4f4f8, 0xffd820, 0xffe870, 0xe8d050, 0xffd010]),
    ];
}
