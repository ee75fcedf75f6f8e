//! The routes that save, restore and delete snapshots.

use std::sync::Arc;

use aide::axum::ApiRouter;
use aide::axum::routing::{get_with, post_with, put_with};
use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::http::extract::Path;
use crate::http::problem::{ApiResult, Problem};
use crate::http::{App, SnapshotControl};
use crate::store::{SnapshotError, SnapshotView};

pub fn routes() -> ApiRouter<Arc<App>> {
    ApiRouter::new()
        .api_route(
            "/api/snapshots",
            get_with(list, |route| route.summary("The snapshots")),
        )
        .api_route(
            "/api/snapshots/{name}",
            put_with(save, |route| {
                route.summary("Saves the plant, in place of any snapshot of that name")
            })
            .delete_with(delete, |route| route.summary("Deletes a snapshot")),
        )
        .api_route(
            "/api/snapshots/{name}/restore",
            post_with(restore, |route| {
                route.summary("Takes the plant and its clock back to a snapshot")
            }),
        )
}

#[derive(Deserialize, JsonSchema)]
struct SnapshotPath {
    /// Up to 64 letters, digits, `-`, `_` and inner spaces, in any letter case.
    name: String,
}

async fn list(State(app): State<Arc<App>>) -> ApiResult<Vec<SnapshotView>> {
    run_blocking(&app, |snapshots| snapshots.list()).await
}

async fn save(
    State(app): State<Arc<App>>,
    Path(SnapshotPath { name }): Path<SnapshotPath>,
) -> ApiResult<SnapshotView> {
    run_blocking(&app, move |snapshots| snapshots.save(&name)).await
}

async fn restore(
    State(app): State<Arc<App>>,
    Path(SnapshotPath { name }): Path<SnapshotPath>,
) -> ApiResult<SnapshotView> {
    run_blocking(&app, move |snapshots| snapshots.restore(&name)).await
}

async fn delete(
    State(app): State<Arc<App>>,
    Path(SnapshotPath { name }): Path<SnapshotPath>,
) -> ApiResult<SnapshotView> {
    run_blocking(&app, move |snapshots| snapshots.delete(&name)).await
}

/// HTTP has a single thread, which must go on serving meanwhile.
async fn run_blocking<T: Send + 'static>(
    app: &App,
    work: impl FnOnce(&dyn SnapshotControl) -> Result<T, SnapshotError> + Send + 'static,
) -> ApiResult<T> {
    let snapshots = app.snapshots.clone();
    match tokio::task::spawn_blocking(move || work(&*snapshots)).await {
        Ok(Ok(answer)) => Ok(Json(answer)),
        Ok(Err(error)) => Err(Problem::new(status_of(&error), error)),
        Err(error) => Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, error)),
    }
}

fn status_of(error: &SnapshotError) -> StatusCode {
    match error {
        SnapshotError::Name(_) => StatusCode::BAD_REQUEST,
        SnapshotError::Unknown { .. } => StatusCode::NOT_FOUND,
        SnapshotError::TooMany { .. }
        | SnapshotError::TooLarge { .. }
        | SnapshotError::Unusable { .. }
        | SnapshotError::OtherPlant(_) => StatusCode::CONFLICT,
        SnapshotError::ReadFolder { .. }
        | SnapshotError::Write { .. }
        | SnapshotError::Delete { .. }
        | SnapshotError::Encode(_)
        | SnapshotError::Rebuild(_)
        | SnapshotError::StateFile(_) => StatusCode::INTERNAL_SERVER_ERROR,
        SnapshotError::ClockStopped => StatusCode::SERVICE_UNAVAILABLE,
    }
}
