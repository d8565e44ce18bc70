//! Runs several real processes that find each other on this machine.

use std::fs::{self, File};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use socket2::{Domain, Socket, Type};

/// A scratch folder with a host file of ports that are its own, and the processes that run in it.
pub struct Loopback {
    folder: tempfile::TempDir,
    pub children: Vec<Child>,
    _ports: Vec<Socket>,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Loopback {
    pub fn new(processes: usize) -> Self {
        let ports = Vec::from_iter((0..processes).map(|_| reserve_port()));
        let line = |port: &Socket| format!("{}\n", port.local_addr().unwrap().as_socket().unwrap());
        let hosts = String::from_iter(ports.iter().map(line));
        let loopback = Self {
            folder: tempfile::tempdir().unwrap(),
            children: Vec::new(),
            _ports: ports,
        };
        loopback.write("hosts", hosts);
        loopback
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts the next process. Its standard input stays open, and gives nothing.
    pub fn start(&mut self, command: &mut Command) {
        let log =
            |name| File::create(self.path(&format!("{name}{}", self.children.len()))).unwrap();
        command
            .stdin(Stdio::piped())
            .stdout(log("stdout"))
            .stderr(log("stderr"));
        self.children
            .push(command.current_dir(&self.folder).spawn().unwrap());
    }

    /// How each process ended, which all must within `seconds`.
    pub fn finish(&mut self, seconds: u64) -> Vec<Outcome> {
        wait_until(seconds, || {
            self.children
                .iter_mut()
                .all(|child| child.try_wait().unwrap().is_some())
        });
        let statuses = Vec::from_iter(self.children.iter_mut().map(|child| child.wait().unwrap()));
        let outcome = |(index, status): (usize, ExitStatus)| Outcome {
            status: status.code(),
            stdout: self.read(&format!("stdout{index}")),
            stderr: self.read(&format!("stderr{index}")),
        };
        statuses.into_iter().enumerate().map(outcome).collect()
    }
}

/// Binds a free port without listening. While the socket lives, the system hands that port to no
/// other test, and calls to it are refused until a process listens there.
fn reserve_port() -> Socket {
    let socket = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    socket.set_reuse_address(true).unwrap();
    let any_port = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
    socket.bind(&any_port.into()).unwrap();
    socket
}

impl Drop for Loopback {
    fn drop(&mut self) {
        for child in &mut self.children {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

#[track_caller]
pub fn wait_until(seconds: u64, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(seconds);
    while !holds() {
        assert!(Instant::now() < deadline, "still waiting after {seconds} s");
        sleep(Duration::from_millis(20));
    }
}
