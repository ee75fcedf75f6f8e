//! The alarm summary, the journal and the trends that a plant keeps for its console.

mod journal;
mod reloads;
mod summary;
mod trends;

use serde_json::{Value, json};

use crate::support::Api;

/// A loop whose process stands at 50 until a test forces it. It has a high alarm of priority 3 and
/// a low alarm of priority 2, which acknowledges itself as it clears.
const TC1: &str = "{tag: TC1, units: DEG F, setpoint: 50, process: {value: 50}, \
     alarms: [{type: hi, limit: 80}, {type: lo, limit: 20, priority: 2}]}";

fn write(api: Api, name: &str, value: impl Into<Value>) {
    let body = json!({ "value": value.into() });
    api.send("PUT", &format!("/api/points/{name}"), body);
}

/// Forces the process of a loop, and scans once.
fn force_process(api: Api, tag: &str, value: f64) {
    let path = format!("/api/inputs/{tag}.process");
    api.send("PUT", &path, json!({ "value": value }));
    api.advance(0.1);
}

/// Gives some fields of each object of a list. A field is named by its JSON pointer.
fn fields(list: &Value, pointers: &[&str]) -> Value {
    let pick = |item: &Value| -> Value {
        let field = |pointer: &&str| item.pointer(pointer).cloned().unwrap_or_default();
        pointers.iter().map(field).collect()
    };
    list.as_array().unwrap().iter().map(pick).collect()
}

fn summary(api: Api, pointers: &[&str]) -> Value {
    fields(&api.get("/api/alarms")["alarms"], pointers)
}

/// Gives the time, kind and name of each entry that is no write, oldest first.
fn alarm_entries(api: Api) -> Value {
    let mut page = api.get("/api/journal?kinds=on,off,acknowledged");
    page["entries"].as_array_mut().unwrap().reverse();
    fields(&page["entries"], &["/time_s", "/kind", "/alarm/name"])
}

/// Gives a row for each time: the time, and then the value of each point.
fn trend_rows(api: Api, query: &str) -> Vec<Vec<Option<f64>>> {
    let trend = api.get(&format!("/api/trends?{query}"));
    let points = trend["points"].as_array().unwrap();
    let mut rows = Vec::new();
    for (position, time) in trend["times_s"].as_array().unwrap().iter().enumerate() {
        let mut row = vec![time.as_f64()];
        row.extend(
            points
                .iter()
                .map(|point| point["values"][position].as_f64()),
        );
        rows.push(row);
    }
    rows
}

/// Gives the times and values of one point, which must have a value at each time.
fn samples(api: Api, query: &str) -> Vec<(f64, f64)> {
    let rows = trend_rows(api, query);
    rows.iter()
        .map(|row| (row[0].unwrap(), row[1].unwrap()))
        .collect()
}
