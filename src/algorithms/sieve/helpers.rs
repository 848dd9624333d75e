//! Threads that draw the coming blocks. Offspring are still tried in order, so the run is the same.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};

use super::block::{Block, Stages, Workspace};
use crate::mutation::Operator;

/// The offspring of one order, which make its cost far more than that of handing it over.
const LENGTH: usize = 4096;
/// The last stage takes about a third of the time, so more threads would only wait for it.
const MOST_HELPERS: usize = 3;
const ORDERS_AHEAD: usize = 12;

struct Order {
    operator: Arc<Operator>,
    stages: Stages,
    start: u64,
    is_taken: AtomicBool,
    block: OnceLock<Arc<Block>>,
}

impl Order {
    /// Returns false if another thread has taken it.
    fn fill(&self) -> bool {
        let is_free = !self.is_taken.swap(true, Relaxed);
        if is_free {
            self.block();
        }
        is_free
    }

    /// Waits if another thread is drawing it.
    fn block(&self) -> &Arc<Block> {
        self.block.get_or_init(|| {
            let mut block = Block::with_capacity(LENGTH);
            if let Some(counts) = self.operator.count_table() {
                self.stages.draw(counts, self.start, LENGTH, &mut block, &mut Workspace::new());
            }
            Arc::new(block)
        })
    }
}

/// The threads end when this is dropped.
pub struct Helpers {
    threads: Vec<Sender<Arc<Order>>>,
    orders: VecDeque<Arc<Order>>,
}

impl Helpers {
    /// A thread that cannot be started is done without.
    pub fn new(count: usize) -> Self {
        let start = |_| {
            let (sender, orders) = channel::<Arc<Order>>();
            let work = move || orders.iter().for_each(|order| _ = order.fill());
            std::thread::Builder::new().spawn(work).ok().map(|_| sender)
        };
        Self {
            threads: (0..count.min(MOST_HELPERS)).filter_map(start).collect(),
            orders: VecDeque::new(),
        }
    }

    pub fn block(&mut self, operator: &Arc<Operator>, stages: &Stages, start: u64) -> Arc<Block> {
        if self.orders.front().is_some_and(|order| order.start != start) {
            self.orders.clear();
        }
        // Several at a time, since waking a thread is slow.
        if self.orders.len() <= ORDERS_AHEAD / 2 {
            for ahead in self.orders.len()..ORDERS_AHEAD {
                let order = Arc::new(Order {
                    operator: operator.clone(),
                    stages: stages.clone(),
                    start: start + (ahead * LENGTH) as u64,
                    is_taken: AtomicBool::new(false),
                    block: OnceLock::new(),
                });
                self.threads.iter().for_each(|thread| _ = thread.send(order.clone()));
                self.orders.push_back(order);
            }
        }
        // Rather than wait for the first, this thread draws a later one.
        for order in &self.orders {
            if self.orders[0].block.get().is_some() {
                break;
            }
            order.fill();
        }
        let block = self.orders[0].block().clone();
        self.orders.pop_front();
        block
    }
}
