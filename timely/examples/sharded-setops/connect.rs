//! Connects this process to all the others. Timely can do that too, but it waits for ever, and prints
//! each attempt on standard output, among the keys.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::thread::sleep;
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_millis(50);

/// A connection to each process but the one numbered `own`. Each process calls those with lower numbers,
/// and tells them its own, which they say back.
pub fn to_all(
    addresses: &[String],
    own: usize,
    seconds: u32,
) -> Result<Vec<Option<TcpStream>>, String> {
    let deadline = Instant::now() + Duration::from_secs(seconds.into());
    let late = |missing: usize, error: io::Error| {
        let address = &addresses[missing];
        format!(
            "not all processes have started after {seconds} s (--connect-timeout); \
             process {missing} at {address}: {error}"
        )
    };
    let listener = TcpListener::bind(&addresses[own])
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        .map_err(|error| format!("cannot listen at {}: {error}", addresses[own]))?;

    let mut streams = Vec::from_iter(addresses.iter().map(|_| None));
    for (other, address) in addresses[..own].iter().enumerate() {
        let stream = retry(deadline, |patience| call(address, own, patience));
        streams[other] = Some(stream.map_err(|error| late(other, error))?);
    }
    while let Some(missing) = (own + 1..streams.len()).find(|&other| streams[other].is_none()) {
        let answered = retry(deadline, |patience| answer(&listener, patience));
        let (other, stream) = answered.map_err(|error| late(missing, error))?;
        match streams.get_mut(other) {
            Some(place @ None) if other > own => *place = Some(stream),
            _ => {
                return Err(format!(
                    "a process has called as number {other}: check each one's -p and -n"
                ));
            }
        }
    }
    Ok(streams)
}

/// Repeats `attempt`, which is told how long it may wait, until it succeeds or the `deadline` passes.
fn retry<T>(deadline: Instant, attempt: impl Fn(Duration) -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt(deadline.saturating_duration_since(Instant::now()) + PAUSE) {
            Err(_) if Instant::now() < deadline => sleep(PAUSE),
            outcome => return outcome,
        }
    }
}

fn call(address: &str, own: usize, patience: Duration) -> io::Result<TcpStream> {
    // A name may have several addresses, and one that is silent must leave time for the others.
    let each = patience.min(Duration::from_secs(5));
    let mut stream = Err(ErrorKind::AddrNotAvailable.into());
    for address in address.to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&address, each));
    }
    let mut stream = stream?;
    stream.set_nodelay(true)?;
    stream.write_all(&(own as u16).to_be_bytes())?;
    // The system accepts a call for whatever listens at the address, which may be another program.
    match read_number(&mut stream, patience) {
        Ok(number) if usize::from(number) == own => Ok(stream),
        _ => Err(io::Error::other("it has not answered")),
    }
}

/// The next caller's number and connection.
fn answer(listener: &TcpListener, patience: Duration) -> io::Result<(usize, TcpStream)> {
    let (mut stream, _) = listener.accept().map_err(|error| match error.kind() {
        ErrorKind::WouldBlock => io::Error::other("it has not called"),
        _ => error,
    })?;
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    let number = read_number(&mut stream, patience)?;
    stream.write_all(&number.to_be_bytes())?;
    Ok((number.into(), stream))
}

fn read_number(stream: &mut TcpStream, patience: Duration) -> io::Result<u16> {
    let mut number = [0; 2];
    stream.set_read_timeout(Some(patience))?;
    stream.read_exact(&mut number)?;
    stream.set_read_timeout(None)?;
    Ok(u16::from_be_bytes(number))
}
