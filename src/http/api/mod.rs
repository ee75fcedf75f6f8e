//! The routes of the API. aide derives the OpenAPI document from their handlers' types.

mod alarms;
mod audit;
mod clock;
mod events;
mod faults;
mod inputs;
mod openapi;
mod points;
mod snapshots;
mod status;
mod traffic_event;
mod trends;

use std::sync::Arc;

use aide::axum::ApiRouter;
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};

use super::App;
use super::problem::Problem;

const DOCUMENT_PATH: &str = "/api/openapi.json";

pub fn router() -> Router<Arc<App>> {
    let (router, document) = openapi::describe(|| {
        ApiRouter::new()
            .merge(status::routes())
            .merge(audit::routes())
            .merge(points::routes())
            .merge(inputs::routes())
            .merge(faults::routes())
            .merge(clock::routes())
            .merge(events::routes())
            .merge(alarms::routes())
            .merge(trends::routes())
            .merge(snapshots::routes())
    });
    let document = Arc::new(document);
    router
        .route(
            DOCUMENT_PATH,
            get(async move || Json(aide::openapi::OpenApi::clone(&document))),
        )
        .fallback(async || {
            Problem::not_found(format!(
                "there is no such route; {DOCUMENT_PATH} lists them"
            ))
        })
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "see the Allow header")
        })
}
