//! The method for a formula that is a set cover: row weighting, on a core of the columns if they are many.

use super::cover::Cover;
use super::formula::Formula;
use super::lagrangian::Lagrangian;
use super::method::{Method, Shared, USUAL_PRIOR};
use super::row_weighting::RowWeighting;

/// The columns for each row in the core of the first round. Each later round has as many more. Tuned on
/// rail507.
const CORE: usize = 5;

pub struct Covering {
    pricing: Option<Lagrangian>,
    search: Option<RowWeighting>,
}

impl Covering {
    pub fn new(cover: &Cover) -> Self {
        let is_wide = cover.costs.len() > CORE * cover.columns_of.count();
        let search = (!is_wide).then(|| RowWeighting::new(cover.clone()));
        Self { pricing: is_wide.then(|| Lagrangian::new(cover)), search }
    }
}

impl Method for Covering {
    fn turn(&mut self, formula: &Formula, shared: &mut Shared) -> bool {
        if let (Some(pricing), Some(cover)) = (&mut self.pricing, &formula.cover) {
            shared.evaluations += cover.costs.len() as u64;
            shared.work += (5 * cover.costs.len() + cover.rows_of.total()) as u64;
            if !pricing.step(cover) {
                let core = pricing.core(cover, CORE * (1 + shared.round.number as usize));
                (self.pricing, self.search) = (None, Some(RowWeighting::new(core)));
            }
        } else if let Some(search) = &mut self.search {
            search.turn(shared);
        }
        true
    }

    /// No other method has beaten it on a cover. They keep enough time to prove a small one.
    fn prior(&self, _formula: &Formula, _shared: &Shared) -> u64 {
        50 * USUAL_PRIOR
    }
}
