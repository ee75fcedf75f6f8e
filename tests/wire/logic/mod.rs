//! Expressions and scripts.

mod expressions;
mod mistakes;
mod scripts;
mod state;

use serde_json::{Value, json};

use crate::support::TestPlant;

/// Starts a generic device whose points have no addresses. `A` and `B` are bits and `X` is a number
/// that the test sets, and `OUT` follows the expression.
fn following(expression: &str) -> TestPlant {
    TestPlant::new(&device_following(expression))
}

fn device_following(expression: &str) -> String {
    format!(
        "{{unit: 1, model: generic, points: [
          {{name: A, address: none, type: bool, access: rw}},
          {{name: B, address: none, type: bool, access: rw}},
          {{name: X, address: none, type: f64, access: rw}},
          {{name: OUT, address: none, type: f64, input: {{expr: {}}}}}]}}",
        json!(expression)
    )
}

fn set(plant: &TestPlant, name: &str, value: impl Into<Value>) {
    plant.api().send(
        "PUT",
        &format!("/api/points/{name}"),
        json!({"value": value.into()}),
    );
}

fn get(plant: &TestPlant, name: &str) -> Value {
    plant.api().get(&format!("/api/points/{name}"))["value"].take()
}

/// Gives `OUT` after `seconds` more.
fn out_after(plant: &TestPlant, seconds: f64) -> f64 {
    plant.advance(seconds);
    get(plant, "OUT").as_f64().unwrap()
}

fn script_errors(plant: &TestPlant) -> Vec<String> {
    serde_json::from_value(plant.api().get("/api/devices")[0]["script_errors"].take()).unwrap()
}
