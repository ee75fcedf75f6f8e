//! The API has no login, so it stays on loopback and keeps out the pages of other sites that a
//! browser on this machine may have open.

use std::net::{IpAddr, SocketAddr};

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use super::Problem;

pub fn require_loopback(address: SocketAddr) -> Result<SocketAddr, String> {
    if address.ip().is_loopback() {
        return Ok(address);
    }
    Err(format!("the API has no login; expected a loopback address such as 127.0.0.1:{}", address.port()))
}

fn is_local(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}

pub(super) async fn refuse_other_sites(request: Request, next: Next) -> Result<Response, Problem> {
    let [host, origin] = [header::HOST, header::ORIGIN]
        .map(|name| request.headers().get(name).map(|value| value.to_str().unwrap_or("")));
    if host.is_some_and(|host| !is_local(host)) {
        return Err(Problem(StatusCode::FORBIDDEN, "the Host header does not name this machine".into()));
    }
    if origin.is_some_and(|origin| origin.strip_prefix("http://").is_none_or(|origin| Some(origin) != host)) {
        return Err(Problem(StatusCode::FORBIDDEN, "the request comes from another site's page".into()));
    }
    Ok(next.run(request).await)
}
