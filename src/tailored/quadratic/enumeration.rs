//! The optimum of a small form, by a Gray code through all of its points.

use crate::problems::Quadratic;
use crate::{BitString, Problem};

/// So many variables take about 10 ms.
const MOST: usize = 20;

/// `None` if the form is too large.
pub fn optimum(problem: &Quadratic) -> Option<(BitString, i64)> {
    let n = Some(problem.size()).filter(|&n| n <= MOST)?;
    let mut rows = [[0; MOST]; MOST];
    for (i, row) in rows.iter_mut().enumerate().take(n) {
        problem.neighbours.get(i).iter().for_each(|&(j, weight)| row[j as usize] = weight);
    }
    let mut fields = [0; MOST];
    fields[..n].copy_from_slice(&problem.linear);
    let (mut value, mut best) = (problem.constant, (problem.constant, 0));
    for step in 1..1_u32 << n {
        let (bit, code) = (step.trailing_zeros() as usize, step ^ step >> 1);
        let direction = if code >> bit & 1 == 1 { 1 } else { -1 };
        value += direction * fields[bit];
        fields.iter_mut().zip(&rows[bit]).for_each(|(field, weight)| *field += direction * weight);
        best = if value > best.0 { (value, code) } else { best };
    }
    Some((BitString::from_words(n, vec![best.1.into()]), best.0))
}
