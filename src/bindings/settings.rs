//! Reads the dataclasses of the Python package.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::scores::{PyScore, all_from_python};
use crate::{Algorithm, Cooling, Grid, Lambda, LambdaOptions, Limits, MoveKind, Mutation};

/// An attribute as a Rust value. Its name is interned, which is a tenth of a short call.
macro_rules! field {
    ($object:expr, $name:literal $(as $type:ty)?) => {
        $object.getattr(pyo3::intern!($object.py(), $name))?.extract$(::<$type>)?().map_err(Into::<PyErr>::into)
    };
}
pub(super) use field;

pub fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("the extension does not know {name:?}; reinstall fastga_rs"))
}

pub fn mutation(m: &Bound<'_, PyAny>) -> PyResult<Mutation> {
    Ok(match field!(m, "_kind" as String)?.as_str() {
        "PowerLaw" => Mutation::PowerLaw {
            beta: field!(m, "beta")?,
            max_strength: field!(m, "max_strength")?,
            at_least_one: field!(m, "at_least_one")?,
        },
        "Standard" => Mutation::Standard {
            strength: field!(m, "strength")?,
            at_least_one: field!(m, "at_least_one")?,
        },
        "Flips" => Mutation::Flips(field!(m, "k")?),
        "PowerLawFlips" => {
            Mutation::PowerLawFlips { beta: field!(m, "beta")?, max_flips: field!(m, "max_flips")? }
        }
        "Poisson" => {
            Mutation::Poisson { mean: field!(m, "mean")?, at_least_one: field!(m, "at_least_one")? }
        }
        "Sweep" => field!(m, "beta" as Option<f64>)?
            .map_or(Mutation::Sweep, |beta| Mutation::PowerLawSweep { beta }),
        "CyclicRates" => Mutation::CyclicRates,
        "RandomPowerOfTwo" => Mutation::RandomPowerOfTwo,
        "LeadingOnesRate" => Mutation::LeadingOnesRate,
        "OneMaxRate" => Mutation::OneMaxRate { lambda: field!(m, "lam")? },
        "Moves" => Mutation::Moves {
            kinds: field!(m, "kinds" as Vec<String>)?
                .iter()
                .map(|kind| move_kind(kind))
                .collect::<PyResult<_>>()?,
            count: mutation(&m.getattr("count")?)?.into(),
        },
        other => return Err(unknown(other)),
    })
}

fn move_kind(name: &str) -> PyResult<MoveKind> {
    Ok(match name {
        "swap" => MoveKind::Swap,
        "reversal" => MoveKind::Reversal,
        "insertion" => MoveKind::Insertion,
        "scramble" => MoveKind::Scramble,
        "block" => MoveKind::Block,
        other => return Err(unknown(other)),
    })
}

pub fn algorithm(a: &Bound<'_, PyAny>) -> PyResult<Algorithm> {
    let mutation = || mutation(&a.getattr("mutation")?);
    Ok(match field!(a, "_kind" as String)?.as_str() {
        "OnePlusOne" => Algorithm::OnePlusOne(mutation()?),
        "MuPlusLambda" => Algorithm::MuPlusLambda {
            mu: field!(a, "mu")?,
            lambda: field!(a, "lam")?,
            mutation: mutation()?,
            crossover: field!(a, "crossover")?,
        },
        "OnePlusLambdaLambda" => {
            let lambda = match field!(a, "lam" as String).as_deref() {
                Ok("self-adjusting") => Lambda::SelfAdjusting,
                Ok("heavy-tailed") => Lambda::HeavyTailed { beta: field!(a, "beta")? },
                Ok("all-heavy-tailed") => Lambda::AllHeavyTailed { beta: field!(a, "beta")? },
                _ => Lambda::Fixed(field!(a, "lam")?),
            };
            let options = LambdaOptions {
                max_lambda: field!(a, "max_lam")?,
                rate: field!(a, "rate")?,
                bias: field!(a, "bias")?,
                is_textbook: field!(a, "textbook")?,
            };
            Algorithm::OnePlusLambdaLambdaWith(lambda, options)
        }
        "Annealing" => Algorithm::Annealing(
            mutation()?,
            Cooling {
                temperatures: field!(a, "temperatures")?,
                penalty: field!(a, "penalty")?,
                cycle: field!(a, "cycle")?,
            },
        ),
        "IteratedLocalSearch" => Algorithm::IteratedLocalSearch {
            kick: self::mutation(&a.getattr("kick")?)?,
            step: self::mutation(&a.getattr("step")?)?,
            tries: field!(a, "tries")?,
        },
        "AdaptiveAnnealing" => Algorithm::AdaptiveAnnealing {
            batch: field!(a, "batch")?,
            points: field!(a, "_points")?,
            grids: field!(a, "_grids" as Vec<(usize, usize, usize)>)?
                .into_iter()
                .map(|(start, end, width)| Grid { cells: start..end, width })
                .collect(),
        },
        "Auto" => Algorithm::Auto,
        "Gsemo" => match field!(a, "max_front")? {
            Some(most) => Algorithm::BoundedGsemo(mutation()?, most),
            None => Algorithm::Gsemo(mutation()?),
        },
        other => return Err(unknown(other)),
    })
}

pub fn limits<F: PyScore>(l: &Bound<'_, PyAny>) -> PyResult<Limits<F>> {
    let target = l.getattr("target")?;
    Ok(Limits {
        max_evaluations: field!(l, "max_evaluations")?,
        max_seconds: field!(l, "max_seconds")?,
        target: if target.is_none() { None } else { Some(F::from_python(&target)?) },
        patience: field!(l, "patience")?,
        front: all_from_python(&l.getattr("front")?)?,
    })
}
