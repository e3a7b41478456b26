//! Numbers in extensions, which the `gltf` crate passes on unchecked.

use serde_json::Value;

use crate::common::Result;

/// A field of an object, if it is there. It must fit an `f32`.
pub fn non_negative(json: &Value, name: &str) -> Result<Option<f64>> {
    let value = &json[name];
    match value.as_f64() {
        None if value.is_null() => Ok(None),
        Some(number) if number >= 0.0 && (number as f32).is_finite() => Ok(Some(number)),
        _ => Err(format!(
            "{name} is {value}, and must be a number from 0 to {:e}",
            f32::MAX
        )
        .into()),
    }
}
