//! A variable-depth move (Kernighan and Lin 1970; Merz and Freisleben 2002). It flips a bit, and then
//! again and again the best of those that it has affected, so it can break a constraint and mend it.
//! It is priced on a copy of their gains, and costs nothing to take back.

use super::fields::Fields;
use crate::Rng;
use crate::tailored::lane::Lane;

// Tuned on the portfolio files and on the tuned kinds of benches/encodings.py.
/// The most flips that gain nothing. A carry through slack bits needs one for each.
const DEPTH: usize = 12;
/// The probability that a further one of the first flips is not the best. Without these, the portfolios
/// stay 5% off, since a plain exchange always comes before a change of the slack.
const RANDOM_SHARE: f64 = 0.3;
/// A flip that is not the best is that of 2^k drawn ones, for a random k below this.
const TOURNAMENTS: usize = 6;
/// One chain in this many goes on past so many of its peaks. The others end at the first.
const PEAKS: (usize, u32) = (4, 3);

/// The gain of a bit that has flipped. The weights sum to less than 2^60, so it stays below half the least integer.
const FLIPPED: i64 = i64::MIN / 4 * 3;

pub struct Chain {
    /// Those of the last chain, up to where it had gained most.
    pub flips: Vec<u32>,
    /// The bits that it has affected, with what each would gain now.
    bits: Vec<u32>,
    gains: Vec<i64>,
    /// For each bit its place among those, which holds only if `bits` agrees.
    places: Vec<u32>,
    pub evaluations: u64,
    pub effort: u64,
}

#[inline(always)]
fn tournament(count: usize, rng: &mut Rng, gain: impl Fn(usize) -> i64) -> usize {
    let mut best = rng.below(count);
    for _ in 1..1 << rng.below(TOURNAMENTS) {
        let other = rng.below(count);
        best = if gain(other) > gain(best) { other } else { best };
    }
    best
}

impl Chain {
    pub fn new(n: usize) -> Self {
        let (flips, bits, gains) = Default::default();
        Self { flips, bits, gains, places: vec![0; n], evaluations: 0, effort: 0 }
    }

    /// Returns the gain of `flips`. It ends as soon as that is above `wanted`.
    #[inline(always)]
    pub fn build<T: Lane>(&mut self, point: &Fields<T>, wanted: i64, rng: &mut Rng) -> i64 {
        let first = tournament(self.places.len(), rng, |i| point.gain(i).wide());
        self.flips.clear();
        self.bits.clear();
        self.gains.clear();
        self.place_of(first as u32, point);
        (self.evaluations, self.effort) = (self.evaluations + 1, self.effort + 60);
        let mut peaks = if rng.below(PEAKS.0) == 0 { PEAKS.1 } else { 1 };
        let (mut place, mut total, mut best, mut losses, mut is_random) =
            (0, 0, (i64::MIN, 0), 0, true);
        loop {
            let (bit, gain) =
                (self.bits[place], std::mem::replace(&mut self.gains[place], FLIPPED));
            self.flips.push(bit);
            (total, losses) = (total + gain, losses + usize::from(gain <= 0));
            best = if total > best.0 { (total, self.flips.len()) } else { best };
            if total > wanted || losses == DEPTH {
                break;
            }
            self.affect(bit as usize, point);
            is_random &= rng.unit() < RANDOM_SHARE;
            if is_random {
                place = tournament(self.gains.len(), rng, |own| self.gains[own]);
            } else {
                let most = self.gains.iter().copied().fold(FLIPPED, i64::max);
                peaks -= u32::from(gain > 0 && most <= 0);
                place = self.gains.iter().position(|&own| own == most).unwrap_or(0);
            }
            if peaks == 0 || self.gains[place] < i64::MIN / 2 {
                break;
            }
        }
        self.flips.truncate(best.1);
        best.0
    }

    #[inline(always)]
    fn place_of<T: Lane>(&mut self, bit: u32, point: &Fields<T>) -> usize {
        let place = &mut self.places[bit as usize];
        if self.bits.get(*place as usize) != Some(&bit) {
            *place = self.bits.len() as u32;
            self.bits.push(bit);
            self.gains.push(point.gain(bit as usize).wide());
        }
        *place as usize
    }

    #[inline(always)]
    fn affect<T: Lane>(&mut self, flipped: usize, point: &Fields<T>) {
        let (row, sign) = (point.form.problem.neighbours.get(flipped), point.directions[flipped]);
        for &(bit, weight) in row {
            let place = self.place_of(bit, point);
            self.gains[place] += (sign * point.directions[bit as usize]).wide() * weight;
        }
        self.evaluations += row.len() as u64;
        self.effort += 30 + 2 * row.len() as u64 + self.gains.len() as u64 / 2;
    }
}
