//! `KHR_lights_punctual`: the file's lights, and the nodes that hold them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::DVec3;
use serde_json::Value;

use super::importer::Importer;
use super::numbers::non_negative;
use crate::common::Result;
use crate::model::{Light, LightKind};
use crate::util::{Within, ensure};

const EXTENSION: &str = "KHR_lights_punctual";
/// Every pixel visits every light.
const MAX_LIGHTS: usize = 1024;
/// A right angle, which a file may have rounded up.
const WIDEST_CONE: f64 = FRAC_PI_2 + 1e-4;

impl Importer<'_> {
    /// `shown` says which nodes are in the scene.
    pub(super) fn lights(&mut self, shown: &[bool]) -> Result {
        let document = self.document;
        let list = match document.extension_value(EXTENSION) {
            Some(json) => (json["lights"].as_array())
                .ok_or_else(|| format!("{EXTENSION} has no array named lights"))?,
            None => &Vec::new(),
        };
        let mut defined = Vec::new();
        for (index, json) in list.iter().enumerate() {
            defined.push(self.light(json).within(format_args!("light {index}"))?);
        }
        let lights = &mut self.model.lights;
        for node in document.nodes() {
            let Some(json) = node.extension_value(EXTENSION) else {
                continue;
            };
            let (node, number, count) = (node.index(), &json["light"], defined.len());
            let light = (number.as_u64())
                .and_then(|index| defined.get(usize::try_from(index).ok()?))
                .ok_or_else(|| {
                    format!("node {node}: its light is {number}, and the file has {count}, counted from 0")
                })?;
            lights.extend(shown[node].then_some(Light { node, ..*light }));
        }
        ensure!(
            lights.len() <= MAX_LIGHTS,
            "the scene has {} lights, and the limit is {MAX_LIGHTS}",
            lights.len()
        );
        let sunlight = |light: &Light| match light.kind {
            LightKind::Directional => light.color.element_sum(),
            _ => -1.0,
        };
        lights.sort_by(|a, b| sunlight(b).total_cmp(&sunlight(a)));
        Ok(())
    }

    /// The light is on node 0, until a node takes a copy of it.
    fn light(&mut self, json: &Value) -> Result<Light> {
        let kind = match json["type"].as_str() {
            Some("directional") => LightKind::Directional,
            Some("point") => LightKind::Point,
            Some("spot") => spot(&json["spot"])?,
            _ => {
                let found = &json["type"];
                return Err(
                    format!("its type is {found}, and must be directional, point or spot").into(),
                );
            }
        };
        let color = match &json["color"] {
            Value::Null => DVec3::ONE,
            color => serde_json::from_value(color.clone())
                .ok()
                .map(DVec3::from_array)
                .filter(|color| color.min_element() >= 0.0 && color.as_vec3().is_finite())
                .ok_or_else(|| {
                    format!("color is {color}, and must be three numbers of at least 0")
                })?,
        };
        let range = non_negative(json, "range")?;
        ensure!(
            range != Some(0.0),
            "range is 0, and must be above 0; leave it out for no limit"
        );
        let is_directional = kind == LightKind::Directional;
        self.skip_if(
            is_directional && range.is_some(),
            "the range of a directional light",
        );
        Ok(Light {
            node: 0,
            kind,
            color: color * non_negative(json, "intensity")?.unwrap_or(1.0),
            range: range.filter(|_| !is_directional).unwrap_or(f64::INFINITY),
        })
    }
}

fn spot(json: &Value) -> Result<LightKind> {
    ensure!(
        json.is_object(),
        "it is a spot, and has no object named spot"
    );
    let inner = non_negative(json, "innerConeAngle")?.unwrap_or(0.0);
    let outer = non_negative(json, "outerConeAngle")?.unwrap_or(FRAC_PI_4);
    ensure!(
        outer > 0.0 && outer <= WIDEST_CONE,
        "outerConeAngle is {outer}, and must be above 0 and at most pi/2 radians"
    );
    // The specification forbids equal angles too, but exporters write them for a hard edge.
    let are_ordered = inner <= outer;
    ensure!(
        are_ordered,
        "innerConeAngle is {inner}, and must not exceed outerConeAngle, which is {outer}"
    );
    Ok(LightKind::Spot {
        inner,
        outer: outer.min(FRAC_PI_2),
    })
}
