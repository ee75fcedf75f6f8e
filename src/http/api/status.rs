//! The routes that show how the server and the plant are.

use std::sync::Arc;

use aide::axum::ApiRouter;
use aide::axum::routing::get_with;
use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Serialize;

use super::openapi::answers_with;
use crate::gateway::{DeviceQuery, DeviceView};
use crate::http::extract::Query;
use crate::http::problem::{ApiResult, Problem};
use crate::http::{App, check_health};
use crate::monitor::{BlockView, LineStatus};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub fn routes() -> ApiRouter<Arc<App>> {
    ApiRouter::new()
        .api_route(
            "/healthz",
            get_with(health, |route| {
                route.summary("Whether the plant is being served")
            }),
        )
        .api_route(
            "/metrics",
            get_with(metrics, |route| {
                answers_with::<String>(route, OPEN_METRICS, "The metrics")
                    .summary("Prometheus metrics")
            }),
        )
        .api_route(
            "/api/devices",
            get_with(devices, |route| {
                route.summary("The devices and their loops")
            }),
        )
        .api_route(
            "/api/lines",
            get_with(lines, |route| route.summary("The lines to real devices")),
        )
        .api_route(
            "/api/blocks",
            get_with(blocks, |route| {
                route.summary("The last 256 command blocks, oldest first")
            }),
        )
}

#[derive(Serialize, JsonSchema)]
struct Health {
    status: &'static str,
}

async fn health(State(app): State<Arc<App>>) -> ApiResult<Health> {
    match check_health(&app).await {
        Ok(()) => Ok(Json(Health { status: "ok" })),
        Err(error) => Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, error)),
    }
}

async fn metrics(State(app): State<Arc<App>>) -> Result<Response, Problem> {
    let lines = app.forwarder.lines();
    match app.monitor.metrics.encode(&app.current_plant().log, &lines) {
        Ok(text) => Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text).into_response()),
        Err(error) => Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error)),
    }
}

async fn devices(
    State(app): State<Arc<App>>,
    Query(query): Query<DeviceQuery>,
) -> ApiResult<Vec<DeviceView>> {
    let devices = app.current_plant().overview(&query);
    devices.map(Json).map_err(Problem::bad_request)
}

async fn lines(State(app): State<Arc<App>>) -> Json<Vec<LineStatus>> {
    Json(app.forwarder.lines())
}

async fn blocks(State(app): State<Arc<App>>) -> Json<Vec<BlockView>> {
    let exchanges = app.current_plant().log.exchanges();
    Json(exchanges.into_iter().map(BlockView::from).collect())
}
