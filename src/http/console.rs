//! The console's files, from `console/`. They hold nothing of the plant, so they need no token.

use axum::Router;
use axum::http::header;
use axum::routing::get;

struct File {
    path: &'static str,
    text: &'static str,
}

macro_rules! embed {
    ($name:literal) => {
        File {
            path: concat!("/", $name),
            text: include_str!(concat!("console/", $name)),
        }
    };
}

static FILES: &[File] = &[
    File {
        path: "/",
        ..embed!("index.html")
    },
    embed!("alarm_cells.js"),
    embed!("alarms.js"),
    embed!("api.js"),
    embed!("attention.js"),
    embed!("audit.css"),
    embed!("audit.js"),
    embed!("clock.js"),
    embed!("console.css"),
    embed!("device.js"),
    embed!("displays.css"),
    embed!("displays.js"),
    embed!("dom.js"),
    embed!("explain.js"),
    embed!("faceplate.js"),
    embed!("faults.js"),
    embed!("history.css"),
    embed!("icon.svg"),
    embed!("instruments.js"),
    embed!("journal.js"),
    embed!("lines.js"),
    embed!("list_filter.js"),
    embed!("loop.js"),
    embed!("main.js"),
    embed!("overview.css"),
    embed!("overview.js"),
    embed!("panel.js"),
    embed!("point_picker.js"),
    embed!("registers.js"),
    embed!("snapshots.js"),
    embed!("summaries.js"),
    embed!("tables.css"),
    embed!("theme.css"),
    embed!("traffic_row.js"),
    embed!("traffic.css"),
    embed!("traffic.js"),
    embed!("trend.js"),
    embed!("trend_chart.js"),
    embed!("trend_window.js"),
    embed!("trends.js"),
    embed!("vendor/uPlot.iife.min.js"),
    embed!("vendor/uPlot.min.css"),
];

pub fn has(path: &str) -> bool {
    FILES.iter().any(|file| file.path == path)
}

pub fn add_to<S: Clone + Send + Sync + 'static>(mut router: Router<S>) -> Router<S> {
    for file in FILES {
        let media_type = match file.path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        };
        let response = ([(header::CONTENT_TYPE, media_type)], file.text);
        router = router.route(file.path, get(response));
    }
    router
}
