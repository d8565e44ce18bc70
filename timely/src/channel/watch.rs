//! Ends every worker when one dies. Timely alone would let the others wait for ever, since it waits for
//! all dataflows to finish, and a worker that has panicked never says that its inputs are closed.
//!
//! A worker's thread ends only after its dataflows have, unless it panics. So a thread that ends while a
//! cluster's dataflow is running reports its own death, and an operator in that dataflow panics on every
//! worker that gets the report. Operators run whenever a worker steps: in a collective call, in the
//! program's own loops, and in timely's last wait.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use timely::dataflow::InputHandleVec;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Input;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::worker::Worker;

use super::mailbox::{Mailbox, Parcel};

type SharedMailbox = Rc<RefCell<Mailbox>>;

/// Builds a cluster's dataflow, which runs until every worker has dropped its input.
pub(super) fn start(worker: &mut Worker) -> (InputHandleVec<u64, ()>, SharedMailbox) {
    worker.dataflow_named::<u64, _, _>("Cluster", |scope| {
        let (input, stream) = scope.new_input::<Vec<()>>();
        let mut operator = OperatorBuilder::new("Watch".to_owned(), scope);
        // Nothing comes through the stream. The operator lives for as long as it is open.
        let _ = operator.new_input(stream, Pipeline);
        let address = operator.operator_info().address;
        let activator = scope.activator_for(address.clone());
        let mailbox = Rc::new(RefCell::new(Mailbox::new(scope.worker(), address)));
        let watch = Watch::new(scope.worker(), mailbox.clone());
        operator.build(move |_| {
            move |_| {
                let mut mailbox = watch.0.borrow_mut();
                mailbox.collect();
                if let Some(cause) = mailbox.cause.as_ref().filter(|_| mailbox.has_lost_a_worker) {
                    // If this panic is caught, the next step must panic too, and not wait.
                    activator.activate();
                    panic!("jointree-timely: {cause}");
                }
            }
        });
        (input, mailbox)
    })
}

thread_local! {
    static RUNNING: RefCell<Running> = const { RefCell::new(Running(Vec::new())) };
}

/// The clusters on this thread whose dataflows have not finished.
///
/// Each keeps its worker alive through the unwinding. Timely poisons a connection that is dropped in a
/// panic, and the report of the panic would be lost with it.
struct Running(Vec<(Worker, SharedMailbox)>);

/// Keeps a cluster in [`RUNNING`] for as long as its operator lives.
struct Watch(SharedMailbox);

impl Watch {
    fn new(worker: &Worker, mailbox: SharedMailbox) -> Self {
        // A lone worker has nobody to tell, and may be running on a thread that outlives it.
        if worker.peers() > 1 {
            RUNNING.with_borrow_mut(|running| running.0.push((worker.clone(), mailbox.clone())));
        }
        Self(mailbox)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let is_other = |(_, mailbox): &(_, _)| !Rc::ptr_eq(mailbox, &self.0);
        // This fails only while `Running` itself is being dropped.
        let _ = RUNNING.try_with(|running| running.borrow_mut().0.retain(is_other));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let running = std::mem::take(&mut self.0);
        // If this worker had left every cluster in good order, the others may have stopped watching, and
        // be waiting in the program's own dataflows.
        let may_be_unheard = running.iter().all(|(worker, mailbox)| {
            let mailbox = mailbox.borrow();
            let has_other_dataflows = worker.installed_dataflows().len() > running.len();
            mailbox.has_left && mailbox.cause.is_none() && has_other_dataflows
        });
        for (_, mailbox) in &running {
            let mut mailbox = mailbox.borrow_mut();
            let cause = mailbox.note_panic(None);
            mailbox.say_farewell(|| Parcel::Died(cause.clone()));
        }
        for (mut worker, mailbox) in running {
            // Dropping a connection to a process that has died panics, which here would abort.
            let _ = catch_unwind(AssertUnwindSafe(move || {
                let _mailbox = mailbox;
                // An operator that holds a cluster holds its own worker, whose connections would stay open.
                for dataflow in worker.installed_dataflows() {
                    worker.drop_dataflow(dataflow);
                }
                if may_be_unheard {
                    // This poisons the connections, by which timely stops the other processes.
                    resume_unwind(Box::new(()));
                }
            }));
        }
    }
}
