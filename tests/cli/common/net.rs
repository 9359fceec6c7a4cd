//! Sockets on loopback.

use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};

use super::{PATIENCE, wait_for};

/// A TCP port that was free a moment ago. Where the program can take port 0, prefer that.
pub(crate) fn free_port() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.local_addr().unwrap().port()
}

/// Connects to a port on loopback, as soon as something listens there.
pub(crate) fn connect(port: u16) -> TcpStream {
    let stream = wait_for("a listener", || {
        TcpStream::connect(("127.0.0.1", port)).ok()
    });
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

/// The body of a page on loopback, which must be there.
#[cfg(feature = "web")]
pub(crate) fn http_get(port: u16, path: &str) -> String {
    use std::io::{Read, Write};

    let (mut stream, mut answer) = (connect(port), String::new());
    write!(
        stream,
        "GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
    )
    .unwrap();
    stream.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 200"), "{path}: {answer}");
    answer.split_once("\r\n\r\n").unwrap().1.to_owned()
}

/// A socket to catch datagrams, with as large a buffer as the system allows, and its address.
pub(crate) fn udp_socket() -> (UdpSocket, SocketAddr) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket2::SockRef::from(&socket)
        .set_recv_buffer_size(4 << 20)
        .unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let address = socket.local_addr().unwrap();
    (socket, address)
}

/// The datagrams that are waiting. The buffer may hold as few as 100.
pub(crate) fn datagrams(socket: &UdpSocket) -> Vec<Vec<u8>> {
    socket.set_nonblocking(true).unwrap();
    let mut buffer = vec![0; 1 << 16];
    let all = std::iter::from_fn(|| {
        let length = socket.recv(&mut buffer).ok()?;
        Some(buffer[..length].to_vec())
    })
    .collect();
    socket.set_nonblocking(false).unwrap();
    all
}
