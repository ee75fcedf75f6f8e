//! The routes of the alarm summary and the journal.

use std::sync::Arc;

use aide::axum::ApiRouter;
use aide::axum::routing::get_with;
use axum::Json;
use axum::extract::State;

use crate::gateway::{AlarmQuery, AlarmSummary, JournalPage, JournalQuery};
use crate::http::App;
use crate::http::extract::Query;
use crate::http::problem::{ApiResult, Problem};

pub fn routes() -> ApiRouter<Arc<App>> {
    ApiRouter::new()
        .api_route(
            "/api/alarms",
            get_with(summary, |route| {
                route.summary("The alarms that are active or unacknowledged")
            }),
        )
        .api_route(
            "/api/journal",
            get_with(journal, |route| {
                route.summary("The latest changes of alarms, and writes")
            }),
        )
}

async fn summary(
    State(app): State<Arc<App>>,
    Query(query): Query<AlarmQuery>,
) -> Json<AlarmSummary> {
    Json(app.current_plant().alarm_summary(&query))
}

async fn journal(
    State(app): State<Arc<App>>,
    Query(query): Query<JournalQuery>,
) -> ApiResult<JournalPage> {
    let page = app.current_plant().journal(&query);
    page.map(Json).map_err(Problem::bad_request)
}
