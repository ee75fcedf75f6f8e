//! The routes that tell what is wrong with an HMI.

use std::sync::Arc;

use aide::axum::ApiRouter;
use aide::axum::routing::get_with;
use axum::Json;
use axum::extract::State;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::audit::{self, AuditQuery, AuditReport, Guess, ShownNumber};
use crate::http::App;
use crate::http::extract::Query;
use crate::http::problem::{ApiResult, Problem};
use crate::modbus::UnitId;

pub fn routes() -> ApiRouter<Arc<App>> {
    ApiRouter::new()
        .api_route(
            "/api/audit",
            get_with(report, |route| {
                route.summary("What masters ask, and their mistakes")
            })
            .delete_with(clear, |route| {
                route.summary("Starts the audit afresh, and gives what is left of it")
            }),
        )
        .api_route(
            "/api/explain",
            get_with(explain, |route| {
                route.summary("The misreadings that give a wrong number")
            }),
        )
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ExplainQuery {
    unit: UnitId,
    /// The number as the screen shows it, with all its digits.
    value: String,
}

async fn report(State(app): State<Arc<App>>, Query(query): Query<AuditQuery>) -> Json<AuditReport> {
    Json(app.monitor.audit.report(&app.current_plant(), &query))
}

async fn clear(State(app): State<Arc<App>>) -> Json<AuditReport> {
    app.monitor.audit.clear();
    Json(
        app.monitor
            .audit
            .report(&app.current_plant(), &AuditQuery::default()),
    )
}

async fn explain(
    State(app): State<Arc<App>>,
    Query(query): Query<ExplainQuery>,
) -> ApiResult<Vec<Guess>> {
    let shown: ShownNumber = query
        .value
        .parse()
        .map_err(|error| Problem::bad_request(format!("value: {error}")))?;
    let guesses = audit::explain(&app.current_plant(), query.unit, &shown);
    guesses.map(Json).map_err(Problem::not_found)
}
