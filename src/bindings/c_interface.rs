//! What code under numba calls. `_numba/foreign.py` declares each function.
//!
//! A function writes its result to its first argument, and returns whether it has one. If not,
//! `raise_failure` tells why. Each checks its arguments, since numba's would not.

use std::cell::RefCell;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::numba_memory::{self, Array, Lent, SMALL};
use super::script::{AnyMember, ScriptRun};
use crate::error::{require, require_size};
use crate::{BitString, Crossover, Error, Sampler};

thread_local!(static FAILURE: RefCell<Option<PyErr>> = const { RefCell::new(None) });

/// Raises the error of this thread's last call.
#[pyfunction]
pub fn raise_failure() -> PyResult<()> {
    Err(FAILURE.take().unwrap_or_else(|| PyValueError::new_err("compiled code has failed")))
}

#[cold]
fn fail(error: PyErr) -> bool {
    FAILURE.set(Some(error));
    false
}

/// The three words of a sampler.
type Rng<'a> = &'a Lent<Sampler>;
type Words<'a> = &'a Lent<u64>;
type Floats<'a> = &'a Lent<f64>;
const _: () = assert!(size_of::<Sampler>() == 24 && align_of::<Sampler>() == 8);

#[inline(always)]
fn sampler(rng: Rng<'_>) -> &Sampler {
    // SAFETY: the array is that of `Sampler._state`, or was made by `seeded`.
    unsafe { &*rng.data }
}

/// numba reads the fitness, as the one element of an array.
#[repr(C)]
struct Parent {
    fitness: f64,
    run: *const ScriptRun,
    member: AnyMember,
}

#[inline(always)]
#[allow(clippy::mut_from_ref, reason = "only the thread of its script has a parent")]
fn opened(parent: &Lent<Parent>) -> (&ScriptRun, &mut Parent) {
    // SAFETY: the array was made by `start` or `copy`, and cannot leave the script, which its run outlives.
    unsafe { (&*(*parent.data).run, &mut *parent.data) }
}

#[inline(always)]
fn length(n: i64) -> Result<usize, Error> {
    require_size(n.max(0) as usize).map(|()| n as usize)
}

fn count(size: i64) -> Result<usize, Error> {
    usize::try_from(size).map_err(|_| Error("a size, and k, must not be negative"))
}

#[inline(always)]
fn repeated(
    words: &[u64],
    copies: usize,
    change: impl FnOnce(&mut [u64]) -> Result<(), Error>,
) -> PyResult<Array> {
    Array::filled(words.len().saturating_mul(copies), |own| {
        match words {
            [word] => own.fill(*word),
            _ => own.chunks_mut(words.len().max(1)).for_each(|row| row.copy_from_slice(words)),
        }
        change(own)
    })
}

macro_rules! interface {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        $(unsafe extern "C-unwind" fn $name(out: *mut $result, $($argument: $type),*) -> bool {
            #[inline(always)]
            fn work($($argument: $type),*) -> PyResult<$result> $body
            // SAFETY: the caller has room for the result.
            work($($argument),*).map(|result| unsafe { out.write(result) }).map_or_else(fail, |()| true)
        })*

        /// The address of each function. `runtime` is that of numba's `NRT_api_functions`.
        #[pyfunction]
        pub fn c_interface(runtime: usize) -> Vec<(&'static str, usize)> {
            // SAFETY: only `_numba/foreign.py` calls this.
            unsafe { numba_memory::connect(runtime) };
            vec![$((stringify!($name), $name as *const () as usize)),*]
        }
    };
}

interface! {
    fn seeded(seed: i64) -> Array {
        require(seed >= 0, "a seed must not be negative")?;
        Array::owning(Sampler::new(seed as u64))
    }

    fn power_law(rng: Rng, beta: f64, most: i64) -> i64 {
        Ok(sampler(rng).power_law(beta, most as usize)? as i64)
    }

    fn flips(rng: Rng, n: i64, rate: f64) -> Array {
        require((0..=1 << 40).contains(&n), "n must be from 0 to 2^40")?;
        let mut gaps = sampler(rng).flips(n as usize, rate)?;
        // More than this many have a probability below 10⁻⁴⁰.
        let mean = n as f64 * rate;
        let room = if mean < 5.0 { SMALL } else { ((mean + 14.0 * mean.sqrt()) as usize + 64).min(n as usize) };
        Array::new(room, #[inline(always)] |own| {
            let mut found = 0;
            for position in &mut gaps {
                *own.get_mut(found).ok_or(Error("there are too many flips"))? = position as i64;
                found += 1;
            }
            Ok(found)
        })
    }

    fn positions(rng: Rng, n: i64, k: i64) -> Array {
        let (n, k) = (count(n)?, count(k)?);
        require(k <= n, "k must be from 0 to n")?;
        Array::filled(k, |own| {
            own.iter_mut().zip(sampler(rng).positions(n, k)?).for_each(|(own, place)| *own = place as i64);
            Ok(())
        })
    }

    fn random(rng: Rng) -> f64 {
        Ok(sampler(rng).random())
    }

    fn below(rng: Rng, bound: i64) -> i64 {
        Ok(sampler(rng).below(bound.max(0) as usize)? as i64)
    }

    fn normal(rng: Rng) -> f64 {
        Ok(sampler(rng).normal())
    }

    fn extreme(rng: Rng, values: Floats, is_greatest: i64) -> i64 {
        Ok(if is_greatest != 0 { sampler(rng).argmax(values) } else { sampler(rng).argmin(values) }? as i64)
    }

    fn best(rng: Rng, values: Floats, k: i64) -> Array {
        Array::of_places(&sampler(rng).best(values, count(k)?)?)
    }

    fn bits(rng: Rng, n: i64, rows: i64) -> Array {
        Array::filled(length(n)?.div_ceil(64).saturating_mul(count(rows)?), |own| {
            sampler(rng).fill_rows(n as usize, own);
            Ok(())
        })
    }

    fn bits_with(rng: Rng, n: i64, rows: i64, frequencies: Floats) -> Array {
        Array::filled(length(n)?.div_ceil(64).saturating_mul(count(rows)?), |own| sampler(rng).fill_rows_with(n as usize, own, frequencies))
    }

    fn mutate(rng: Rng, n: i64, words: Words, copies: i64, rate: f64) -> Array {
        repeated(words, count(copies)?, |own| sampler(rng).mutate_words(length(n)?, own, &[rate]))
    }

    fn mutate_rows(rng: Rng, n: i64, words: Words, copies: i64, rates: Floats) -> Array {
        repeated(words, count(copies)?, |own| sampler(rng).mutate_words(length(n)?, own, rates))
    }

    fn crossover(rng: Rng, n: i64, a: Words, b: Words, bias: f64, has_one_point: i64) -> Array {
        let kind = if has_one_point != 0 { Crossover::OnePoint } else { Crossover::Uniform { bias } };
        repeated(a, 1, |own| sampler(rng).cross_words(length(n)?, own, b, kind))
    }

    fn copied(words: Words) -> Array {
        repeated(words, 1, |_| Ok(()))
    }

    fn goes_on(run: &ScriptRun) -> i64 {
        run.goes_on().map(i64::from)
    }

    fn evaluations(run: &ScriptRun) -> i64 {
        Ok(run.evaluations() as i64)
    }

    fn evaluate(run: &ScriptRun, n: i64, words: Words) -> f64 {
        run.require_length(n as usize)?;
        run.ask(|run| run.evaluate(words))
    }

    fn evaluate_each(run: &ScriptRun, n: i64, words: Words) -> Array {
        run.require_length(n as usize)?;
        let objectives = run.evaluate_each(words)?;
        Array::filled(objectives.len(), |own| {
            own.copy_from_slice(&objectives);
            Ok(())
        })
    }

    fn record(run: &ScriptRun, name: &Lent<i64>, value: f64) -> i64 {
        run.ask(|run| run.record(name, value).map(|()| (0, false)))
    }

    fn set_population(run: &ScriptRun, n: i64, words: Words) -> i64 {
        run.require_length(n as usize)?;
        run.ask(|run| {
            run.set_population(words);
            Ok((0, false))
        })
    }

    fn with_starts(run: &ScriptRun, n: i64, words: Words) -> Array {
        let mut words = words.to_vec();
        run.put_starts(n as usize, &mut words)?;
        repeated(&words, 1, |_| Ok(()))
    }

    fn start(run: &ScriptRun, n: i64, words: Words) -> Array {
        run.require_length(n as usize)?;
        let (member, fitness) = run.ask(|run| run.start(BitString::from_words(n as usize, words.to_vec())))?;
        Array::owning(Parent { fitness, run, member })
    }

    fn probe(parent: &Lent<Parent>, flips: &Lent<i64>) -> f64 {
        let (run, parent) = opened(parent);
        run.ask(|run| run.probe(&mut parent.member, flips))
    }

    fn flip(parent: &Lent<Parent>, flips: &Lent<i64>) -> f64 {
        let (run, parent) = opened(parent);
        parent.fitness = run.ask(|run| run.flip(&mut parent.member, flips))?;
        Ok(parent.fitness)
    }

    fn copy(parent: &Lent<Parent>) -> Array {
        let (run, Parent { fitness, member, .. }) = opened(parent);
        Array::owning(Parent { fitness: *fitness, run, member: run.ask(|run| Ok((run.copy(member)?, false)))? })
    }

    fn point(parent: &Lent<Parent>) -> Array {
        let (run, parent) = opened(parent);
        repeated(run.ask(|run| Ok((run.x(&parent.member)?, false)))?.words(), 1, |_| Ok(()))
    }
}
