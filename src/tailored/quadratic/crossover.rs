//! Partition crossover (Tinós, Whitley and Chicano 2015): flips each connected part in which two
//! points differ, if that gains.

use super::form::{Couplings, Form};
use crate::{BitString, Problem};

/// A point that is at least as good as both.
pub fn cross<T>(
    Form { problem, couplings, skeleton, .. }: &Form<T>,
    (mut x, mut value): (BitString, i64),
    (mate, of_mate): &(BitString, i64),
) -> (BitString, i64) {
    // Without a skeleton, a dense form has one part, which would take longer to find than a cooling.
    if skeleton.is_none() && !matches!(couplings, Couplings::Sparse(_)) {
        return if value >= *of_mate { (x, value) } else { (mate.clone(), *of_mate) };
    }
    // A cut equals its complement, so the parts in which they agree are worth a try too.
    for differs in [true, false] {
        let n = problem.size();
        let mut is_open = Vec::from_iter((0..n).map(|i| (x.get(i) != mate.get(i)) == differs));
        let mut part = Vec::new();
        for first in 0..n {
            if !std::mem::take(&mut is_open[first]) {
                continue;
            }
            part.clear();
            part.push(first);
            let (mut flipped, mut gain) = (0, 0);
            while let Some(&i) = part.get(flipped) {
                let mut field = problem.linear[i];
                for &(j, weight) in problem.neighbours.get(i) {
                    field += weight * i64::from(x.get(j as usize));
                    if skeleton.is_none() && std::mem::take(&mut is_open[j as usize]) {
                        part.push(j as usize);
                    }
                }
                let near = skeleton.iter().flat_map(|rows| rows.get(i)).map(|&j| j as usize);
                part.extend(near.filter(|&j| std::mem::take(&mut is_open[j])));
                gain += x.direction(i) * field;
                x.flip(i);
                flipped += 1;
            }
            if gain > 0 {
                value += gain;
            } else {
                part.iter().for_each(|&i| x.flip(i));
            }
        }
    }
    // The parts of a skeleton interact a little.
    if value >= *of_mate { (x, value) } else { (mate.clone(), *of_mate) }
}
