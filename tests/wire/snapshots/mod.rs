//! Snapshots: saving the plant under a name, and going back to it.

mod edits;
mod files;
mod names;
mod repeats;
mod time;

use serde_json::Value;

use crate::support::Api;

/// A generic device with one register, 40001.
const REGISTER: &str =
    "{unit: 1, model: generic, points: [{name: R, address: 40001, type: u16, access: rw}]}";

#[track_caller]
fn save(api: Api, name: &str) -> Value {
    api.send("PUT", &format!("/api/snapshots/{name}"), Value::Null)
}

#[track_caller]
fn restore(api: Api, name: &str) -> Value {
    api.send(
        "POST",
        &format!("/api/snapshots/{name}/restore"),
        Value::Null,
    )
}

/// Gives the status and the message of a request to `/api/snapshots/` that must fail.
#[track_caller]
fn refusal(api: Api, method: &str, rest_of_path: &str) -> (u16, String) {
    let (status, reply) = api.request(method, &format!("/api/snapshots/{rest_of_path}"), &[], "");
    (status, reply["error"].as_str().unwrap().into())
}

fn time_s(api: Api) -> f64 {
    api.get("/api/clock")["time_s"].as_f64().unwrap()
}

fn value(api: Api, point: &str) -> Value {
    api.get(&format!("/api/points/{point}"))["value"].clone()
}

/// Gives one field of each item of a list.
fn column(list: &Value, field: &str) -> Vec<Value> {
    let items = list.as_array().unwrap();
    items.iter().map(|item| item[field].clone()).collect()
}
