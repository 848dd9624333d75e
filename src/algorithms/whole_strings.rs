//! Offspring as whole strings, for a problem that goes by the number of ones.
//!
//! A population copies each string that it keeps anyway. A list of flips would then only add loops of
//! random length, whose ends the processor mispredicts.

use crate::distributions::Counts;
use crate::mutation::Operator;
use crate::{BitString, Genome, Problem, Rng};

#[derive(Clone)]
pub struct WholeStrings {
    crossed: BitString,
    child: BitString,
}

impl WholeStrings {
    /// `None` unless the problem and the operator allow it.
    pub fn new<P: Problem>(problem: &P, operator: &Operator) -> Option<Self> {
        let is_possible = P::Genome::IS_BITS && problem.of_ones(0).is_some();
        let zeros = || BitString::zeros(problem.size());
        operator.count_table().filter(|_| is_possible)?;
        Some(Self { crossed: zeros(), child: zeros() })
    }

    /// Makes `child` what `Operator::mutate` would, after a crossover if there is a mate. Returns its
    /// number of ones, or `None` if the table does not give the number of flips.
    #[inline(always)]
    pub fn draw(
        &mut self,
        Counts { table, first, direct }: Counts<'_>,
        parent: &BitString,
        mate: Option<&BitString>,
        mut rng: Rng,
    ) -> Option<usize> {
        let (Self { crossed, child }, mut parent) = (self, parent);
        if let Some(mate) = mate {
            crossed.assign_crossed([parent, mate], &mut rng);
            parent = crossed;
        }
        let entry = Some(table.sample(&mut rng)).filter(|&entry| entry < direct)?;
        child.assign_mutated(parent, first + entry, rng);
        Some(child.count_ones())
    }

    /// Makes `x` the child.
    #[inline(always)]
    pub fn move_to(&self, x: &mut impl Genome) {
        x.as_bits_mut().into_iter().for_each(|own| own.clone_from(&self.child));
    }
}
