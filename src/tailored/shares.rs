//! Gives the effort to the methods that gain, by probability matching (Thierens 2005) without the
//! chance: each turn goes to the method that is furthest behind its share.
//!
//! Effort is counted in evaluations, each weighted by its usual cost in nanoseconds, so it is the
//! same on every machine.

const MOST_METHODS: usize = 6;
// Tuned on the benchmark files.
/// A gain that has just been made adds so many times the method's prior to its share. More starves a
/// method that needs long turns before it gains.
const REWARD: f64 = 5.0;
/// Gains in a row count as so many at most, or a first descent would outweigh all that follows.
const MOST_GAINS: f64 = 2.0;

#[derive(Clone, Copy)]
struct Account {
    /// Its share of all effort so far, less its own.
    balance: f64,
    /// How likely it is to help, apart from its gains. At 0 it has retired.
    prior: f64,
    /// The total effort at each of its gains, summed. So a late gain outweighs many early ones.
    credit: f64,
    /// Grows by one with each turn that gains nothing, and falls by one with each that gains.
    stall: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Shares {
    total: f64,
    accounts: [Account; MOST_METHODS],
}

impl Default for Shares {
    fn default() -> Self {
        Self {
            total: 0.0,
            accounts: [Account { balance: 0.0, prior: 1.0, credit: 0.0, stall: 0.0 }; _],
        }
    }
}

impl Shares {
    /// Whose turn it is, among the first `count`.
    pub fn next(&self, count: usize) -> usize {
        let balance = |method: &usize| self.accounts[*method].balance;
        let active = (0..count).filter(|&method| self.accounts[method].prior > 0.0);
        active.min_by(|a, b| balance(b).total_cmp(&balance(a))).unwrap_or(0)
    }

    pub fn stall(&self, method: usize) -> u64 {
        self.accounts[method].stall as u64
    }

    /// A method that has retired stays so.
    pub fn set_prior(&mut self, method: usize, prior: f64) {
        let own = &mut self.accounts[method].prior;
        *own = if *own > 0.0 { prior } else { 0.0 };
    }

    /// For a turn of one of `count` methods.
    pub fn charge(&mut self, method: usize, count: usize, effort: u64, has_gained: bool) {
        let (effort, account) = (effort.max(1) as f64, &mut self.accounts[method]);
        let total = self.total + effort;
        if has_gained {
            account.credit = (account.credit + total).min(MOST_GAINS * total);
        }
        account.stall = (account.stall + if has_gained { -1.0 } else { 1.0 }).max(0.0);
        (account.balance, self.total) = (account.balance - effort, total);
        let share = |own: &Account| own.prior * (1.0 + REWARD * own.credit / total);
        let sum: f64 = self.accounts[..count].iter().map(share).sum();
        self.accounts[..count].iter_mut().for_each(|own| own.balance += effort * share(own) / sum);
    }

    pub fn save(&self) -> impl Iterator<Item = f64> {
        let accounts =
            self.accounts.iter().flat_map(|own| [own.balance, own.prior, own.credit, own.stall]);
        [self.total].into_iter().chain(accounts)
    }

    /// What `numbers` lacks stays as it is at the start.
    pub fn load(numbers: &[f64]) -> Self {
        let mut shares = Self { total: numbers.first().copied().unwrap_or(0.0), ..Self::default() };
        let saved = numbers.get(1..).unwrap_or_default().as_chunks().0;
        for (account, &[balance, prior, credit, stall]) in shares.accounts.iter_mut().zip(saved) {
            *account = Account { balance, prior, credit, stall };
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The effort of the second of two methods over that of the first. Its turns cost ten times as much.
    fn spent(shares: &mut Shares, turns: u64, winner: Option<usize>, priors: [f64; 2]) -> f64 {
        let mut efforts = [0, 0];
        for _ in 0..turns {
            let method = shares.next(2);
            efforts[method] += [1, 10][method];
            shares.set_prior(method, priors[method]);
            shares.charge(method, 2, [1, 10][method], winner == Some(method));
        }
        efforts[1] as f64 / efforts[0] as f64
    }

    #[test]
    fn effort_follows_the_priors_and_the_recent_gains() {
        let (mut shares, most) = (Shares::default(), 1.0 + REWARD * MOST_GAINS);
        let mut check = |turns, winner, priors, expected: f64| {
            shares = Shares::load(&Vec::from_iter(shares.save()));
            let ratio = spent(&mut shares, turns, winner, priors);
            assert!((ratio / expected - 1.0).abs() < 0.1, "{ratio} for {expected}");
        };
        check(1000, None, [1.0, 1.0], 1.0);
        check(1000, None, [1.0, 3.0], 3.0);
        check(2000, Some(1), [1.0, 1.0], most);
        check(10_000_000, None, [1.0, 1.0], 1.0);
        check(10_000, Some(0), [1.0, 1.0], 1.0 / most);
    }
}
