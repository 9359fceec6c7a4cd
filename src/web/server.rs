//! HTTP on a thread of its own, within limits that no client can stretch.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::sync::Semaphore;

/// Further clients wait their turn. A connection carries one request, so turns come quickly.
const MAX_CONNECTIONS: usize = 128;
/// The request line and headers, with room for the cookies of other programs on the same host.
const MAX_REQUEST_BYTES: usize = 16 * 1024;
const REQUEST_TIME: Duration = Duration::from_secs(5);
/// Enough to send the largest answer over a poor link.
const CONNECTION_TIME: Duration = Duration::from_secs(30);
/// `accept` fails while the process is out of descriptors, and must not spin.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Serves until the process ends.
pub(super) fn spawn(listener: TcpListener, routes: Router) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .enable_time()
        .build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    std::thread::Builder::new()
        .name("web".into())
        .spawn(move || runtime.block_on(serve(listener, routes)))?;
    Ok(())
}

async fn serve(listener: tokio::net::TcpListener, routes: Router) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(REQUEST_TIME)
        .max_buf_size(MAX_REQUEST_BYTES)
        .half_close(true)
        .keep_alive(false);
    let turns = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(turn) = Arc::clone(&turns).acquire_owned().await {
        let Ok((stream, client)) = listener.accept().await else {
            tokio::time::sleep(ACCEPT_PAUSE).await;
            continue;
        };
        let service = TowerToHyperService::new(routes.clone());
        let connection = http.serve_connection(TokioIo::new(stream), service);
        tokio::spawn(async move {
            match tokio::time::timeout(CONNECTION_TIME, connection).await {
                Ok(Ok(())) => {}
                Ok(Err(error)) => log::debug!("web client {client}: {error}"),
                Err(_) => log::debug!("web client {client}: too slow"),
            }
            drop(turn);
        });
    }
}
