//! The HTTP API: the block log and the clock.

mod guard;

use std::time::Duration;

use axum::extract::rejection::JsonRejection;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;

pub use guard::require_loopback;

use crate::gateway::Live;
use crate::lia::{Block, Exchange};
use crate::sim::SPEEDS;
use crate::transport::pacer::{ClockChange, ClockControl, ClockState};

const MOST_ADVANCE_S: f64 = 7.0 * 86_400.0;
const MOST_BODY_BYTES: usize = 16 * 1024;

struct Problem(StatusCode, String);

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, Json(serde_json::json!({ "error": self.1 }))).into_response()
    }
}

pub async fn serve(listener: TcpListener, plant: Live, clock: ClockControl) {
    let router = Router::new()
        .route("/api/blocks", get(blocks).with_state(plant))
        .route("/api/clock", get(show_clock).post(change_clock).with_state(clock))
        .fallback(async || Problem(StatusCode::NOT_FOUND, "expected /api/blocks or /api/clock".into()))
        .method_not_allowed_fallback(async || Problem(StatusCode::METHOD_NOT_ALLOWED, "see the Allow header".into()))
        .layer(DefaultBodyLimit::max(MOST_BODY_BYTES))
        .layer(middleware::from_fn(guard::refuse_other_sites));
    if let Err(error) = axum::serve(listener, router).await {
        tracing::error!("the HTTP server stopped: {error}");
    }
}

#[derive(Serialize)]
struct BlockEntry {
    link: u16,
    command: Block,
    reply: Block,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

async fn blocks(State(plant): State<Live>) -> Json<Vec<BlockEntry>> {
    let entry = |Exchange { link, command, reply, failure }| BlockEntry {
        link,
        command,
        reply,
        reason: failure.map(|failure| failure.to_string()),
    };
    Json(plant.read().log.exchanges().into_iter().map(entry).collect())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClockBody {
    #[serde(default)]
    advance_s: f64,
    paused: Option<bool>,
    speed: Option<f64>,
}

async fn show_clock(State(clock): State<ClockControl>) -> Result<Json<ClockState>, Problem> {
    apply(&clock, ClockChange::default()).await
}

async fn change_clock(
    State(clock): State<ClockControl>,
    body: Result<Json<ClockBody>, JsonRejection>,
) -> Result<Json<ClockState>, Problem> {
    let Json(ClockBody { advance_s, paused, speed }) =
        body.map_err(|error| Problem(error.status(), error.body_text()))?;
    for (key, value, range) in [("advance_s", Some(advance_s), 0.0..=MOST_ADVANCE_S), ("speed", speed, SPEEDS)] {
        if let Some(value) = value.filter(|value| !range.contains(value)) {
            let message = format!("{key}: expected {} to {}, found {value:?}", range.start(), range.end());
            return Err(Problem(StatusCode::BAD_REQUEST, message));
        }
    }
    let advance = Duration::from_nanos((advance_s * 1e9).round() as u64);
    apply(&clock, ClockChange { advance, paused, speed }).await
}

async fn apply(clock: &ClockControl, change: ClockChange) -> Result<Json<ClockState>, Problem> {
    let stopped = || Problem(StatusCode::SERVICE_UNAVAILABLE, "the server is stopping".into());
    clock.change(change).await.map(Json).ok_or_else(stopped)
}
