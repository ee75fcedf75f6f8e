//! The event stream. It looks for new events only when its reader has taken the last, so a slow
//! reader costs nothing.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use aide::axum::ApiRouter;
use aide::axum::routing::get_with;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::sse::{Event, KeepAlive};
use axum::response::{IntoResponse, Response, Sse};
use futures_util::{StreamExt, stream};
use schemars::JsonSchema;
use serde::Deserialize;
use tokio::sync::OwnedSemaphorePermit;

use super::openapi::answers_with;
use super::traffic_event::TrafficEvent;
use crate::http::app::{App, MAX_EVENT_STREAMS};
use crate::http::extract::Query;
use crate::http::problem::Problem;

const MAX_POINTS: usize = 256;
const POLL_PERIOD: Duration = Duration::from_millis(200);

pub fn routes() -> ApiRouter<Arc<App>> {
    let description = "The data of a `traffic` event. A `point` event holds a PointView.";
    ApiRouter::new().api_route(
        "/api/events",
        get_with(open_stream, |route| {
            answers_with::<TrafficEvent<'_>>(route, "text/event-stream", description)
                .summary("Server-sent events")
        }),
    )
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EventQuery {
    /// Names between commas. Each is sent at first, and then when it has changed.
    #[serde(default)]
    points: String,
    /// Whether to send every request, and not only writes and refusals.
    #[serde(default)]
    reads: bool,
}

/// What one reader has asked for, and what it has been sent.
struct Subscriber {
    app: Arc<App>,
    /// Each with the value that was last sent.
    points: HashMap<String, Option<serde_json::Value>>,
    last_request_id: u64,
    /// While anyone holds one, the server records reads too.
    read_watch: Option<Arc<()>>,
    /// Before the next look.
    wait: Duration,
    _permit: OwnedSemaphorePermit,
}

async fn open_stream(
    State(app): State<Arc<App>>,
    Query(query): Query<EventQuery>,
) -> Result<Response, Problem> {
    let names = query.points.split(',').filter(|name| !name.is_empty());
    let points: HashMap<_, _> = names.map(|name| (name.to_owned(), None)).collect();
    if points.len() > MAX_POINTS {
        return Err(Problem::bad_request(format!(
            "points: expected at most {MAX_POINTS}"
        )));
    }
    for name in points.keys() {
        app.current_plant()
            .point(name)
            .map_err(Problem::not_found)?;
    }
    let Ok(permit) = app.event_streams.clone().try_acquire_owned() else {
        return Err(Problem::new(
            StatusCode::SERVICE_UNAVAILABLE,
            format!("{MAX_EVENT_STREAMS} streams are open already"),
        ));
    };

    let subscriber = Subscriber {
        read_watch: query.reads.then(|| app.monitor.traffic.watch_reads()),
        app,
        points,
        last_request_id: 0,
        wait: Duration::ZERO,
        _permit: permit,
    };
    let batches = stream::unfold(subscriber, async |mut subscriber| {
        tokio::time::sleep(subscriber.wait).await;
        subscriber.wait = POLL_PERIOD;
        Some((stream::iter(subscriber.new_events()), subscriber))
    });
    Ok(Sse::new(batches.flatten())
        .keep_alive(KeepAlive::default())
        .into_response())
}

impl Subscriber {
    fn new_events(&mut self) -> Vec<Result<Event, axum::Error>> {
        let mut events = Vec::new();
        let with_reads = self.read_watch.is_some();
        let plant = self.app.current_plant();
        for recorded in self
            .app
            .monitor
            .traffic
            .after(self.last_request_id, with_reads)
        {
            self.last_request_id = recorded.entry.id;
            let decoded = TrafficEvent::new(&recorded, &plant);
            events.push(Event::default().event("traffic").json_data(decoded));
        }
        for (name, last_sent) in &mut self.points {
            // A reload may have taken the point away, and another may bring it back.
            let found = plant.point_without_suggestion(name);
            let Some(point) = found.ok().and_then(|point| point.view().ok()) else {
                continue;
            };
            if last_sent.as_ref() != Some(&point.value) {
                *last_sent = Some(point.value.clone());
                events.push(Event::default().event("point").json_data(point));
            }
        }
        events
    }
}
