//! A point that knows what each flip gains.

use std::sync::Arc;

use super::form::{Couplings, Form};
use crate::tailored::lane::Lane;
use crate::{BitString, Genome, Problem};

pub struct Fields<T> {
    pub form: Arc<Form<T>>,
    pub x: BitString,
    pub value: i64,
    /// What each bit adds to the value when it turns from 0 to 1.
    pub fields: Vec<T>,
    /// What flipping each bit adds to it.
    pub directions: Vec<T>,
    pub flips: u64,
}

impl<T: Lane> Fields<T> {
    pub fn new(form: Arc<Form<T>>, x: &BitString) -> Self {
        let mut fields = Vec::from_iter(form.problem.linear.iter().map(|&field| T::of(field)));
        fields.resize(form.width, -T::MAX);
        let (value, directions) = (form.problem.constant, vec![T::of(1); form.width]);
        let mut own =
            Self { form, x: BitString::zeros(x.size()), value, fields, directions, flips: 0 };
        own.move_to(x);
        own
    }

    pub fn move_to(&mut self, goal: &BitString) {
        let mut flips = Vec::new();
        self.x.diff(goal, &mut flips);
        flips.into_iter().for_each(|i| self.flip(i as usize));
    }

    /// That of the flips since the last call.
    pub fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.flips) * self.form.flip_effort
    }

    #[inline(always)]
    pub fn gain(&self, i: usize) -> T {
        self.fields[i] * self.directions[i]
    }

    #[inline(always)]
    pub fn flip(&mut self, i: usize) {
        self.value += self.gain(i).wide();
        let (fields, direction) = (&mut self.fields[..], self.directions[i]);
        self.directions[i] = -direction;
        let (start, is_added) = (i * fields.len(), direction > T::default());
        match &self.form.couplings {
            Couplings::Sparse(rows) => {
                for &(j, weight) in rows.get(i) {
                    fields[j as usize] += weight * direction;
                }
            }
            Couplings::Dense(cells) => add_row(fields, &cells[start..], is_added, |cell| cell),
            Couplings::DenseAndSmall(cells) => {
                add_row(fields, &cells[start..], is_added, |cell| T::of(cell.into()));
            }
        }
        self.x.flip(i);
        self.flips += 1;
        debug_assert_eq!(self.value, self.form.problem.fitness_of(&self.x));
    }
}

#[inline(always)]
fn add_row<T: Lane, C: Copy>(fields: &mut [T], row: &[C], is_added: bool, widen: impl Fn(C) -> T) {
    let pairs = fields.iter_mut().zip(row);
    if is_added {
        pairs.for_each(|(field, &cell)| *field += widen(cell));
    } else {
        pairs.for_each(|(field, &cell)| *field = *field - widen(cell));
    }
}
