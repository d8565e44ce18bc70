//! A worker's connection to the others. All traffic is made of one step, the all-to-all exchange.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;
use timely::Bincode;
use timely::communication::{Pull, Push};
use timely::dataflow::InputHandleVec;
use timely::dataflow::operators::Input;
use timely::worker::Worker;

const DEFAULT_BUFFER: usize = 1 << 17;

/// One worker's handle on all the workers of a computation. Clones share one connection.
#[derive(Clone)]
pub struct Cluster {
    channel: Rc<RefCell<Channel>>,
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
    /// Every worker calls it at the same point among the dataflows that it builds.
    pub fn new(worker: &mut Worker) -> Self {
        Self::with_buffer(worker, DEFAULT_BUFFER)
    }

    /// As [`new`](Self::new). In one step, a worker sends and receives about `entries` at most, or one
    /// for each worker if that is more. All workers give the same number.
    pub fn with_buffer(worker: &mut Worker, entries: usize) -> Self {
        Self {
            channel: Rc::new(RefCell::new(Channel::new(worker))),
            traffic: Rc::default(),
            index: worker.index(),
            peers: worker.peers(),
            buffer: entries.max(worker.peers()),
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
        let mut channel = self.channel.borrow_mut();
        let mut own = None;
        for (to, value) in values.into_iter().enumerate() {
            if to == self.index {
                own = Some(value);
                continue;
            }
            let body = bincode::serialize(&value)
                .unwrap_or_else(|error| panic!("jointree-timely: cannot encode `{step}`: {error}"));
            self.count(0, body.len());
            channel.send(to, Some((step.to_owned(), ByteBuf::from(body))));
        }
        let receive = |from| match own.take_if(|_| from == self.index) {
            Some(value) => value,
            None => bincode::deserialize(&channel.receive(from, step)).unwrap_or_else(|error| {
                panic!("jointree-timely: cannot decode `{step}` from worker {from}: {error}")
            }),
        };
        (0..self.peers).map(receive).collect()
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

/// The name of a step and an encoded value, or `None` from a worker that will send no more.
type Parcel = Option<(String, ByteBuf)>;
/// A parcel and its sender.
type Message = Bincode<(usize, Parcel)>;

/// A timely channel between every two workers, which delivers each sender's parcels in order.
struct Channel {
    worker: Worker,
    _input: InputHandleVec<u64, ()>,
    pushers: Vec<Box<dyn Push<Message>>>,
    puller: Box<dyn Pull<Message>>,
    /// By sender. No worker can be more than one step ahead, so each holds two parcels at most.
    inboxes: Vec<VecDeque<Parcel>>,
}

impl Channel {
    fn new(worker: &mut Worker) -> Self {
        // A message keeps a worker from parking only while its channel belongs to a running dataflow.
        // This one has nothing but an input, and runs until that is dropped.
        let (input, (pushers, puller)) = worker.dataflow_named::<u64, _, _>("Cluster", |scope| {
            let (input, _) = scope.new_input::<Vec<()>>();
            let worker = scope.worker();
            (
                input,
                worker.allocate(worker.new_identifier(), scope.addr()),
            )
        });
        Self {
            worker: worker.clone(),
            _input: input,
            pushers,
            puller,
            inboxes: vec![VecDeque::new(); worker.peers()],
        }
    }

    fn send(&mut self, to: usize, parcel: Parcel) {
        self.pushers[to].send((self.worker.index(), parcel).into());
        self.pushers[to].done();
    }

    /// Waits for the next parcel of the worker `from`.
    fn receive(&mut self, from: usize, step: &str) -> ByteBuf {
        loop {
            while let Some(message) = self.puller.recv() {
                let (sender, parcel) = message.payload;
                self.inboxes[sender].push_back(parcel);
            }
            match self.inboxes[from].pop_front() {
                Some(Some((theirs, body))) if theirs == step => return body,
                Some(Some((theirs, _))) => panic!(
                    "jointree-timely: worker {from} is in `{theirs}` while this one is in `{step}`; \
                     all workers must make the same calls in the same order"
                ),
                Some(None) => {
                    panic!("jointree-timely: worker {from} panicked or finished before `{step}`")
                }
                None => self.worker.step_or_park(None),
            };
        }
    }
}

impl Drop for Channel {
    /// Says farewell, since timely would let the other threads of this process wait for ever.
    fn drop(&mut self) {
        for to in 0..self.pushers.len() {
            // Sending to a process that has died panics, and this thread may be unwinding already.
            let _ = catch_unwind(AssertUnwindSafe(|| self.send(to, None)));
        }
    }
}
