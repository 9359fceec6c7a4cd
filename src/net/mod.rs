//! Addresses and TCP connections, for inputs and outputs alike.
//!
//! | module | job |
//! |---|---|
//! | `endpoint` | `HOST:PORT` |
//! | `location` | a file or a socket as users write it, such as `tcp://HOST:PORT` |
//! | `dialler` | connects, and connects again |
//! | `connection` | reads from a dialled feed |
//! | `listener` | takes clients, up to a limit |
//! | `broker` | the client of an MQTT broker |

#[cfg(feature = "mqtt")]
pub(crate) mod broker;
mod connection;
mod dialler;
mod endpoint;
mod listener;
mod location;

use std::io::{self, ErrorKind, Read};
use std::net::TcpStream;
use std::time::Duration;

pub(crate) use connection::{Connection, Received};
pub(crate) use dialler::{Dialler, RETRY_INTERVAL, connect};
pub(crate) use endpoint::{Endpoint, LOOPBACK};
pub(crate) use listener::{Listener, MAX_CLIENTS, Warnings};
pub(crate) use location::{Location, UdpOptions};

/// The longest that a read waits for data, so that its caller can notice Ctrl-C.
pub(crate) const READ_TIMEOUT: Duration = Duration::from_millis(100);
/// dump1090 and readsb send a heartbeat each minute, so a feed that misses two has hung.
pub(crate) const SILENCE_LIMIT: Duration = Duration::from_secs(130);

/// Reads what has come. A time-out gives 0, and the end of the stream is an error.
pub(crate) fn receive(mut stream: &TcpStream, buffer: &mut [u8]) -> io::Result<usize> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match stream.read(buffer) {
        Ok(0) => Err(io::Error::other("the other end closed the connection")),
        Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => Ok(0),
        // Windows gives this for a read that timed out. Elsewhere it means that the peer is gone.
        Err(error) if cfg!(windows) && error.kind() == TimedOut => Ok(0),
        outcome => outcome,
    }
}

/// The same kind of error, saying what could not be done and what to try.
pub(crate) fn explain(action: &str, cause: &io::Error) -> io::Error {
    use ErrorKind::*;
    let advice = match cause.kind() {
        StorageFull | QuotaExceeded => "; the disk is full, so free some space or write elsewhere",
        NotFound => "; check that the folder exists",
        PermissionDenied | ReadOnlyFilesystem => "; choose a place that this user may use",
        IsADirectory => "; name a file inside it",
        AddrInUse => "; stop the program that has the port (dump1090, readsb?), or take another",
        AddrNotAvailable => "; give an address of this machine, or 0.0.0.0 for all of them",
        _ => "",
    };
    io::Error::new(cause.kind(), format!("cannot {action}: {cause}{advice}"))
}
