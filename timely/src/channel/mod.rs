//! A channel between every two workers, on which no worker waits for one that has failed or left.

mod mailbox;
mod watch;

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::thread;

use timely::dataflow::InputHandleVec;
use timely::worker::Worker;

use crate::wire::Encoded;
use mailbox::{Mailbox, Parcel};

pub(crate) struct Channel {
    worker: RefCell<Worker>,
    mailbox: Rc<RefCell<Mailbox>>,
    /// The size of this worker's buffer, which every step checks against the others'.
    buffer: usize,
    _input: InputHandleVec<u64, ()>,
}

impl Channel {
    pub(crate) fn new(worker: &mut Worker, buffer: usize) -> Self {
        let (_input, mailbox) = watch::start(worker);
        Self {
            worker: RefCell::new(worker.clone()),
            mailbox,
            buffer,
            _input,
        }
    }

    /// Runs all or part of a collective call. If it panics, this worker is out of step for good, so it
    /// leaves, and tells the others why.
    pub(crate) fn collective<T>(&self, call: impl FnOnce() -> T) -> T {
        if let Mailbox {
            has_left: true,
            cause: Some(cause),
            ..
        } = &*self.mailbox.borrow()
        {
            panic!("jointree-timely: an earlier call has failed; {cause}");
        }
        catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
            let mut mailbox = self.mailbox.borrow_mut();
            mailbox.note_panic(message_of(&*panic));
            mailbox.leave();
            drop(mailbox);
            resume_unwind(panic)
        })
    }

    pub(crate) fn send(&self, to: usize, step: &str, body: Encoded) {
        let (name, buffer) = (step.to_owned(), self.buffer);
        let parcel = Parcel::Step { name, buffer, body };
        self.mailbox.borrow_mut().send(to, parcel);
    }

    /// Waits for the next parcel of the worker `from`.
    pub(crate) fn receive(&self, from: usize, step: &str) -> Encoded {
        let cause = match self.wait_for(from) {
            Parcel::Step { name, buffer, body } => {
                assert!(
                    name == step,
                    "jointree-timely: worker {from} is in `{name}` while this one is in `{step}`; \
                     all workers must make the same calls in the same order"
                );
                assert!(
                    buffer == self.buffer,
                    "jointree-timely: worker {from} has a buffer of {buffer} entries, and this one of \
                     {}; all workers must give the same size",
                    self.buffer
                );
                return body;
            }
            Parcel::Left(cause) => cause,
            Parcel::Died(cause) => Some(cause),
        };
        let (worker, why) = match cause {
            Some(cause) => {
                let why = cause.message.as_ref().map(|message| format!(": {message}"));
                let worker = cause.worker;
                self.mailbox.borrow_mut().cause.get_or_insert(cause);
                (worker, why.unwrap_or_default())
            }
            None => (from, String::new()),
        };
        panic!("jointree-timely: worker {worker} panicked or finished before `{step}`{why}")
    }

    fn wait_for(&self, from: usize) -> Parcel {
        loop {
            let mut mailbox = self.mailbox.borrow_mut();
            mailbox.collect();
            if let Some(parcel) = mailbox.inboxes[from].pop_front() {
                return parcel;
            }
            drop(mailbox);
            self.worker.borrow_mut().step_or_park(None);
        }
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        let mut mailbox = self.mailbox.borrow_mut();
        if thread::panicking() {
            mailbox.note_panic(None);
        }
        mailbox.leave();
    }
}

fn message_of(panic: &(dyn Any + Send)) -> Option<String> {
    let literal = panic.downcast_ref::<&str>().map(ToString::to_string);
    literal.or_else(|| panic.downcast_ref::<String>().cloned())
}
