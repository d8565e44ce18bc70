//! A worker's connection to the others. All traffic is made of one step, the all-to-all exchange.

use std::any::type_name;
use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use timely::worker::Worker;

use crate::channel::Channel;
use crate::wire::Encoded;

const DEFAULT_BUFFER: usize = 1 << 17;

/// One worker's handle on all the workers of a computation. Clones share one connection.
#[derive(Clone)]
pub struct Cluster {
    channel: Rc<Channel>,
    traffic: Rc<Cell<Traffic>>,
    index: usize,
    peers: usize,
    buffer: usize,
}

/// What one worker has sent to the others, from [`Cluster::traffic`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Entries and edits that were loaded, moved or gathered.
    pub entries: u64,
    /// The encoded size of those, and of all counts, splitters and queries. Framing is not counted.
    pub bytes: u64,
}

/// An error that one worker met, as every worker learns of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The first of the workers that failed.
    pub worker: usize,
    /// Its error, as text.
    pub message: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "worker {}: {}", self.worker, self.message)
    }
}

impl std::error::Error for Failure {}

impl Cluster {
    /// Connects the workers, with a buffer of 131,072 entries.
    ///
    /// Every worker calls it at the same point among the dataflows that it builds. Call it before
    /// anything that may panic: from here on, a panic on one worker ends the others too.
    pub fn new(worker: &mut Worker) -> Self {
        Self::with_buffer(worker, DEFAULT_BUFFER)
    }

    /// As [`new`](Self::new). In one step, a worker sends and receives about `entries` at most, or one
    /// for each worker if that is more. All workers give the same number, or the first step panics.
    pub fn with_buffer(worker: &mut Worker, entries: usize) -> Self {
        let buffer = entries.max(worker.peers());
        Self {
            channel: Rc::new(Channel::new(worker, buffer)),
            traffic: Rc::default(),
            index: worker.index(),
            peers: worker.peers(),
            buffer,
        }
    }

    /// This worker's number, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many workers there are, in all processes.
    pub fn peers(&self) -> usize {
        self.peers
    }

    /// What this worker has sent so far.
    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    /// Every worker's `value`, in the workers' order. It is also a barrier.
    ///
    /// ```
    /// timely::execute(timely::Config::process(2), |worker| {
    ///     let cluster = jointree_timely::Cluster::new(worker);
    ///     assert_eq!(cluster.all_gather(10 * cluster.index()), [0, 10]);
    /// })
    /// .unwrap();
    /// ```
    pub fn all_gather<T: Clone + Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        self.tell_all("all_gather", value)
    }

    /// This worker's `outcome` if all workers succeeded, so that they go on or stop together.
    ///
    /// # Errors
    /// The same [`Failure`] on every worker, if any of them passed an `Err`.
    pub fn agree<T>(&self, outcome: Result<T, impl fmt::Display>) -> Result<T, Failure> {
        let message = outcome.as_ref().err().map(ToString::to_string);
        let mut messages = self.tell_all("agree", message).into_iter().enumerate();
        match messages.find_map(|(worker, message)| Some((worker, message?))) {
            Some((worker, message)) => Err(Failure { worker, message }),
            None => Ok(outcome.ok().expect("this worker's error would be listed")),
        }
    }

    pub(crate) fn buffer(&self) -> usize {
        self.buffer
    }

    /// How many items a worker may send in one step, if all workers may send theirs to the same one.
    pub(crate) fn batch_len(&self) -> usize {
        self.buffer / self.peers
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.channel, &other.channel)
    }

    pub(crate) fn tell_all<T: Clone + Serialize + DeserializeOwned>(
        &self,
        step: &str,
        value: T,
    ) -> Vec<T> {
        self.exchange(step, vec![value; self.peers])
    }

    /// Whether `holds` on any worker.
    pub(crate) fn any(&self, step: &str, holds: bool) -> bool {
        self.tell_all(step, holds).contains(&true)
    }

    /// As [`exchange`](Self::exchange), for batches of entries, which it counts.
    pub(crate) fn exchange_entries<T: Serialize + DeserializeOwned>(
        &self,
        step: &str,
        batches: Vec<Vec<T>>,
    ) -> Vec<Vec<T>> {
        let entries = batches.iter().map(Vec::len).sum::<usize>() - batches[self.index].len();
        self.count(entries, 0);
        self.exchange(step, batches)
    }

    /// Sends the i-th of `values` to worker i, and returns what each worker sent to this one. All
    /// must give the same name for the `step`.
    pub(crate) fn exchange<T: Serialize + DeserializeOwned>(
        &self,
        step: &str,
        values: Vec<T>,
    ) -> Vec<T> {
        let of_type = type_name::<T>();
        self.collective(|| {
            let mut own = None;
            for (to, value) in values.into_iter().enumerate() {
                if to == self.index {
                    own = Some(value);
                    continue;
                }
                let body = Encoded::new(&value).unwrap_or_else(|error| {
                    panic!("jointree-timely: cannot encode {of_type} in `{step}`: {error}")
                });
                self.count(0, body.len());
                self.channel.send(to, step, body);
            }
            let receive = |from| match own.take_if(|_| from == self.index) {
                Some(value) => value,
                None => (self.channel.receive(from, step).decode()).unwrap_or_else(|error| {
                    panic!("jointree-timely: cannot decode {of_type} from worker {from} in `{step}`: {error}")
                }),
            };
            (0..self.peers).map(receive).collect()
        })
    }

    /// Runs `call`, which may run the user's code. If it panics, the other workers learn the message.
    pub(crate) fn collective<T>(&self, call: impl FnOnce() -> T) -> T {
        self.channel.collective(call)
    }

    fn count(&self, entries: usize, bytes: usize) {
        self.traffic.update(|sent| Traffic {
            entries: sent.entries + entries as u64,
            bytes: sent.bytes + bytes as u64,
        });
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cluster(worker {} of {})", self.index, self.peers)
    }
}
