//! The routes that read and write points.

use std::net::SocketAddr;
use std::sync::Arc;

use aide::axum::ApiRouter;
use aide::axum::routing::get_with;
use axum::extract::State;
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::gateway::{PointPage, PointQuery, PointView, RequestReport};
use crate::http::App;
use crate::http::extract::{JsonBody, Path, Query};
use crate::http::problem::{ApiResult, Problem};
use crate::monitor::{ApiWrite, BlockView, TrafficEntry};

pub fn routes() -> ApiRouter<Arc<App>> {
    ApiRouter::new()
        .api_route(
            "/api/points",
            get_with(list, |route| route.summary("A unit's points, by address")),
        )
        .api_route(
            "/api/points/{*name}",
            get_with(show, |route| route.summary("A point or a block's output"))
                .put_with(write, |route| {
                    route.summary("Writes a point through a command block")
                }),
        )
}

#[derive(Deserialize, JsonSchema)]
struct PointPath {
    /// Such as `TC2053.SF`, `1/STAG` or `TC2053.PID.O1`.
    name: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PointChange {
    /// A number, a boolean or a text.
    value: serde_json::Value,
}

async fn list(
    State(app): State<Arc<App>>,
    Query(query): Query<PointQuery>,
) -> ApiResult<PointPage> {
    let page = app.current_plant().points(&query);
    page.map(Json).map_err(Problem::not_found)
}

async fn show(State(app): State<Arc<App>>, Path(path): Path<PointPath>) -> ApiResult<PointView> {
    let plant = app.current_plant();
    let point = plant.point(&path.name).map_err(Problem::not_found)?;
    point.view().map(Json).map_err(Problem::not_found)
}

async fn write(
    State(app): State<Arc<App>>,
    Extension(client): Extension<SocketAddr>,
    Path(path): Path<PointPath>,
    JsonBody(change): JsonBody<PointChange>,
) -> ApiResult<PointView> {
    let _entered = app.write_gate.enter().await;
    let plant = app.plant.read();
    let point = plant.point(&path.name).map_err(Problem::not_found)?;
    let mut report = RequestReport::default();
    let outcome = point.write(&change.value, &mut report);

    // The log, the journal and the console's traffic page show it as they do a master's write.
    let peer = format!("http://{client}");
    let unit = point.unit().get();
    match &outcome {
        Ok(()) => {
            tracing::info!(peer, unit, "wrote {}", report.written);
            plant.journal_write(&peer, point.unit(), &report.written);
        }
        Err(exception) => tracing::debug!(peer, unit, "refused: {}", exception.reason),
    }
    let write = ApiWrite {
        name: point.name_in_unit(),
        value: change.value,
        exception: outcome
            .as_ref()
            .err()
            .map(|exception| exception.code.into()),
    };
    let entry = TrafficEntry {
        time_s: plant.now().as_secs_f64(),
        peer,
        unit,
        written: report.written,
        blocks: report.blocks.into_iter().map(BlockView::from).collect(),
        reason: outcome
            .as_ref()
            .err()
            .map(|exception| exception.reason.to_string()),
        ..TrafficEntry::default()
    };
    app.monitor.traffic.record_api_write(entry, write);

    outcome?;
    point.view().map(Json).map_err(Problem::not_found)
}
