//! What workers send one another, and one worker's ends of the timely channel that carries it.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::{fmt, iter};

use serde::{Deserialize, Serialize};
use timely::Bincode;
use timely::communication::{Pull, Push};
use timely::worker::Worker;

use crate::wire::Encoded;

/// The panic that began a failure. Workers that it brings down pass it on as it is.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Cause {
    pub(super) worker: usize,
    /// A panic's message can be had only where it is caught, which is within a collective call.
    pub(super) message: Option<String>,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "worker {} panicked", self.worker)?;
        (self.message.iter()).try_for_each(|message| write!(f, ": {message}"))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Parcel {
    /// The sender's part of a step. Workers must agree on its name, and on the size of their buffers.
    Step {
        name: String,
        buffer: usize,
        body: Encoded,
    },
    /// The sender will take no more steps.
    Left(Option<Cause>),
    /// The sender's thread has ended in a panic, so none of the computation's dataflows can finish.
    Died(Cause),
}

/// A parcel and its sender.
type Message = Bincode<(usize, Parcel)>;

/// Each sender's parcels are delivered in order.
pub(super) struct Mailbox {
    index: usize,
    pushers: Vec<Box<dyn Push<Message>>>,
    puller: Box<dyn Pull<Message>>,
    /// By sender. No worker can be more than one step ahead, so each holds a few parcels at most.
    pub(super) inboxes: Vec<VecDeque<Parcel>>,
    /// The first panic that this worker has met or been told of.
    pub(super) cause: Option<Cause>,
    /// Whether another worker has died. There is then a `cause`.
    pub(super) has_lost_a_worker: bool,
    pub(super) has_left: bool,
}

impl Mailbox {
    /// A parcel that arrives wakes the operator at `address`.
    pub(super) fn new(worker: &Worker, address: Rc<[usize]>) -> Self {
        let (pushers, puller) = worker.allocate(worker.new_identifier(), address);
        Self {
            index: worker.index(),
            pushers,
            puller,
            inboxes: iter::repeat_with(VecDeque::new)
                .take(worker.peers())
                .collect(),
            cause: None,
            has_lost_a_worker: false,
            has_left: false,
        }
    }

    pub(super) fn send(&mut self, to: usize, parcel: Parcel) {
        self.pushers[to].send((self.index, parcel).into());
        self.pushers[to].done();
    }

    /// Puts what has arrived into the inboxes.
    pub(super) fn collect(&mut self) {
        while let Some(message) = self.puller.recv() {
            let (sender, parcel) = message.payload;
            if let Parcel::Died(cause) = &parcel {
                self.cause.get_or_insert_with(|| cause.clone());
                self.has_lost_a_worker = true;
            }
            self.inboxes[sender].push_back(parcel);
        }
    }

    /// Notes that this worker has panicked, and returns the cause, which is an earlier panic if it knows one.
    pub(super) fn note_panic(&mut self, message: Option<String>) -> Cause {
        let worker = self.index;
        self.cause.get_or_insert(Cause { worker, message }).clone()
    }

    /// Tells the others, once, that they are not to wait for this worker's steps.
    pub(super) fn leave(&mut self) {
        if !std::mem::replace(&mut self.has_left, true) {
            let cause = self.cause.clone();
            self.say_farewell(|| Parcel::Left(cause.clone()));
        }
    }

    pub(super) fn say_farewell(&mut self, parcel: impl Fn() -> Parcel) {
        let own = self.index;
        for to in (0..self.pushers.len()).filter(|&to| to != own) {
            // Sending to a process that has died panics, and this thread may be unwinding already.
            let _ = catch_unwind(AssertUnwindSafe(|| self.send(to, parcel())));
        }
    }
}
