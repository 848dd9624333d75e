//! Work that may take long, and that the run must be able to leave at its time limit or a signal.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

/// Every job has this one type of result, since each further kind of channel slows the build.
type Outcome = Box<dyn Any + Send>;

/// A job that is dropped goes on until it ends, and its result is lost.
pub(super) struct Job<T>(Mutex<Receiver<thread::Result<Outcome>>>, PhantomData<fn() -> T>);

impl<T: Send + 'static> Job<T> {
    /// Unless it `may_be_long`, it is done at once, since a thread would cost more than it saves.
    pub fn start(may_be_long: bool, work: impl FnOnce() -> T + Send + 'static) -> Self {
        Self(start(may_be_long, Box::new(|| Box::new(work()))).into(), PhantomData)
    }

    pub fn wait(&mut self, most: Duration) -> Option<T> {
        let result = self.0.get_mut().ok()?.recv_timeout(most).ok()?;
        result.unwrap_or_else(|panic| resume_unwind(panic)).downcast().ok().map(|own| *own)
    }
}

fn start(
    may_be_long: bool,
    work: Box<dyn FnOnce() -> Outcome + Send>,
) -> Receiver<thread::Result<Outcome>> {
    let (sender, receiver) = channel();
    let work = Arc::new(Mutex::new(Some(work)));
    let run = move || {
        let work = work.lock().ok().and_then(|mut work| work.take());
        work.map(|work| sender.send(catch_unwind(AssertUnwindSafe(work))).is_ok())
    };
    // If the system refuses a thread, this one does the work.
    if !may_be_long || thread::Builder::new().spawn(run.clone()).is_err() {
        run();
    }
    receiver
}
