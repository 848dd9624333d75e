//! The fitness of every row of a population.

use crate::error::require;
use crate::problems::Slices;
use crate::{BitString, Error, Population, Problem};

/// Fewer rows are quicker one by one than by slices.
const FEW: usize = 4;

impl Population {
    /// The fitness of each row, computed on up to `threads` threads.
    pub fn evaluate<P: Problem<Genome = BitString>>(
        &self,
        problem: &P,
        threads: usize,
    ) -> Result<Vec<P::Fitness>, Error> {
        require(self.size() == problem.size(), "each row must have length n")?;
        let block = Slices::ROWS * self.stride();
        let share = self.len().div_ceil(Slices::ROWS).div_ceil(threads.max(1)).max(1) * block;
        let work = |words: &[u64]| {
            let mut fitnesses = Vec::with_capacity(words.len() / self.stride());
            words.chunks(block).for_each(|rows| evaluate_block(problem, rows, &mut fitnesses));
            fitnesses
        };
        let (own, rest) = self.words().split_at(share.min(self.words().len()));
        if rest.is_empty() {
            return Ok(work(own));
        }
        // Scoped threads, because a global pool would hang in a forked child.
        Ok(std::thread::scope(|scope| {
            let spawn = |part| std::thread::Builder::new().spawn_scoped(scope, move || work(part));
            let helpers: Vec<_> = rest.chunks(share).map(|part| (part, spawn(part))).collect();
            let mut fitnesses = work(own);
            for (part, helper) in helpers {
                // If the system refused a thread, this one takes over its share.
                let done = helper.ok().and_then(|helper| helper.join().ok());
                fitnesses.append(&mut done.unwrap_or_else(|| work(part)));
            }
            fitnesses
        }))
    }
}

fn evaluate_block<P: Problem<Genome = BitString>>(
    problem: &P,
    words: &[u64],
    fitnesses: &mut Vec<P::Fitness>,
) {
    let n = problem.size();
    let rows = words.chunks(n.div_ceil(64));
    match (rows.len() >= FEW).then(|| problem.fitness_of_slices(&Slices::new(n, words))).flatten() {
        Some(all) => fitnesses.extend_from_slice(&all[..rows.len()]),
        None => fitnesses
            .extend(rows.map(|row| problem.fitness_of(&BitString::from_words(n, row.to_vec())))),
    }
}
