//! Starts this process's workers, and ends the process as soon as the computation cannot finish.

use std::path::PathBuf;
use std::{panic, process};

use clap::value_parser;
use jointree_timely::Cluster;
use timely::CommunicationConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};

use crate::connect;

/// Timely's usual flags.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Cluster")]
pub struct Flags {
    /// Worker threads in each process
    #[arg(short = 'w', long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: u16,

    /// How many processes there are
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u16).range(1..))]
    processes: u16,

    /// This process's number, from 0
    #[arg(short, long, value_name = "I", default_value_t = 0)]
    process: u16,

    /// A HOST:PORT for each process, one a line [default: localhost:2101, localhost:2102, ...]
    #[arg(short, long, value_name = "FILE")]
    hostfile: Option<PathBuf>,

    /// How long to wait for the other processes to start
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    connect_timeout: u32,
}

impl Flags {
    pub fn is_first_in_process(&self, worker: usize) -> bool {
        worker.is_multiple_of(usize::from(self.threads))
    }

    fn config(&self) -> Result<timely::Config, String> {
        let (threads, processes, process) = (self.threads, self.processes, self.process);
        if process >= processes {
            return Err(format!(
                "-p is {process}, but must be below -n, which is {processes}"
            ));
        }
        let mut args = vec![
            format!("-w{threads}"),
            format!("-n{processes}"),
            format!("-p{process}"),
        ];
        let hostfile = self
            .hostfile
            .as_ref()
            .map(|file| file.display().to_string());
        args.extend(hostfile.iter().map(|file| format!("--hostfile={file}")));
        timely::Config::from_args(args.into_iter()).map_err(|error| {
            format!(
                "cannot use the host file {}: {error}",
                hostfile.unwrap_or_default()
            )
        })
    }
}

/// What `job` gives on each worker of this process, once all processes have closed their connections.
pub fn run<T: Send + 'static>(
    flags: Flags,
    job: impl Fn(&Cluster) -> T + Send + Sync + 'static,
) -> Result<Vec<T>, String> {
    // Timely reports a lost process by a panic on a network thread. The workers would notice only at
    // their next step, and one that waits for input may never take another.
    panic::set_hook(Box::new(|panic| {
        let text = panic.payload().downcast_ref::<String>();
        match text.and_then(|text| text.strip_prefix("timely communication error: ")) {
            Some(cause) => stop(&format!("lost the connection to another process: {cause}")),
            None => stop(&panic.to_string()),
        }
    }));

    let timely::Config {
        communication,
        worker,
    } = flags.config()?;
    let (allocators, connections) = match communication {
        CommunicationConfig::Cluster {
            threads,
            process,
            addresses,
            ..
        } => {
            let streams = connect::to_all(&addresses, process, flags.connect_timeout)?;
            let hooks = Hooks::default();
            let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
            let (builders, guard) =
                initialize_networking_from_sockets(local, streams, process, threads, hooks)
                    .map_err(|error| format!("cannot start the network threads: {error}"))?;
            let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();
            (builders, Box::new(guard) as _)
        }
        one_process => one_process.try_build()?,
    };
    let job = move |worker: &mut _| job(&Cluster::new(worker));
    let workers = timely::execute::execute_from(allocators, connections, worker, job)?;
    workers.join().into_iter().collect()
}

fn stop(message: &str) -> ! {
    eprintln!("sharded-setops: {message}");
    process::exit(2)
}
