//! Problems with incremental fitness. All are maximised, and incremental and full evaluation agree
//! exactly. The built-in ones count in integers, so their caller scales fractional weights.

mod bin_val;
mod bit_rows;
mod contract;
mod csr;
mod exhaustive;
mod flip_rows;
mod globe;
pub(crate) mod graph;
mod knapsack;
mod leading_ones;
mod leading_ones_trailing_zeros;
mod makespan;
mod matching;
mod max_sat;
mod nk;
mod open_path;
mod owned_pairs;
mod qap;
mod quadratic;
mod shapes;
mod short_clauses;
mod slices;
mod spanning_tree;
mod subset;
mod sums;
mod terms;
mod tsp;
mod unitation;
mod weighted;

pub(crate) use bin_val::BinVal;
use contract::apply_and_undo;
pub use contract::{ChangeOf, EditOf, Parent, Point, Problem};
pub(crate) use csr::Csr;
pub use exhaustive::Exhaustive;
pub use knapsack::Knapsack;
pub use leading_ones::LeadingOnes;
pub use leading_ones_trailing_zeros::LeadingOnesTrailingZeros;
pub use makespan::Makespan;
pub use matching::Matching;
pub use max_sat::MaxSat;
pub use nk::Nk;
pub(crate) use open_path::{Ends, OpenPath};
pub use qap::Qap;
pub use quadratic::Quadratic;
pub use shapes::{Jump, OneJumpZeroJump, OneMax, OneMinMax, Values};
#[doc(hidden)]
pub use slices::Slices;
pub use spanning_tree::SpanningTree;
pub use subset::{Goal, Subset};
pub use tsp::{Metric, Tsp};
pub use unitation::{Shape, Unitation};
pub(crate) use weighted::Weighted;

use crate::error::{Error, require};

/// Keeps every fitness, and the difference of any two, within an `i64`.
fn require_summable<'a>(weights: impl IntoIterator<Item = &'a i64>) -> Result<(), Error> {
    let total: u128 = weights.into_iter().map(|weight| u128::from(weight.unsigned_abs())).sum();
    require(total < 1 << 62, "the weights must sum to less than 2^62")
}

fn require_edges(vertices: usize, edges: &[[u32; 2]]) -> Result<(), Error> {
    require(
        edges.iter().all(|&[u, v]| u != v && (u.max(v) as usize) < vertices),
        "an edge must join two different vertices below n",
    )
}
