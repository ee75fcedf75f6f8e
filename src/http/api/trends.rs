//! The routes of trends, as JSON and as CSV.

use std::sync::Arc;

use aide::axum::ApiRouter;
use aide::axum::routing::get_with;
use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::openapi::answers_with;
use crate::gateway::{Trend, TrendError, TrendQuery};
use crate::http::App;
use crate::http::extract::Query;
use crate::http::problem::{ApiResult, Problem};
use crate::setting::encoding::BYTE_ORDER_MARK;

pub fn routes() -> ApiRouter<Arc<App>> {
    ApiRouter::new()
        .api_route(
            "/api/trends",
            get_with(as_json, |route| {
                route.summary("The recorded values of some points")
            }),
        )
        .api_route(
            "/api/trends.csv",
            get_with(as_csv, |route| {
                let description = "A column `time_s`, and then one for each point.";
                answers_with::<String>(route, "text/csv", description)
                    .summary("The recorded values of some points, as CSV")
            }),
        )
}

async fn as_json(State(app): State<Arc<App>>, Query(query): Query<TrendQuery>) -> ApiResult<Trend> {
    find_trend(&app, &query).map(Json)
}

async fn as_csv(
    State(app): State<Arc<App>>,
    Query(query): Query<TrendQuery>,
) -> Result<Response, Problem> {
    let file = to_csv(&find_trend(&app, &query)?)
        .map_err(|error| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error))?;
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (
            header::CONTENT_DISPOSITION,
            "attachment; filename=\"trend.csv\"",
        ),
    ];
    Ok((headers, file).into_response())
}

fn find_trend(app: &App, query: &TrendQuery) -> Result<Trend, Problem> {
    app.current_plant()
        .trend(query)
        .map_err(|error| match error {
            TrendError::UnknownPoint(_) => Problem::not_found(error),
            _ => Problem::bad_request(error),
        })
}

/// The names are the only text of a user's in it. Each starts with the digits of its unit, so no
/// spreadsheet takes it for a formula.
fn to_csv(trend: &Trend) -> csv::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        // A reader that expects another separator must not split a name, whose rest could be a
        // formula.
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    writer.write_field("time_s")?;
    writer.write_record(trend.points.iter().map(|point| &point.name))?;
    for (row, time_s) in trend.times_s.iter().enumerate() {
        writer.write_field(time_s.to_string())?;
        writer.write_record(trend.points.iter().map(|point| match &point.values[row] {
            Some(number) => number.to_string(),
            None => String::new(),
        }))?;
    }
    writer
        .into_inner()
        .map_err(|error| error.into_error().into())
}
