//! Which bits belong together: average-linkage clustering by their mutual information.
//!
//! It counts in integers, so that every platform and the twin build the same tree.

use crate::BitString;

const ONE: i64 = 1 << 20;

/// The clusters of the tree over `order`, smallest first. Ties go by that order. It leaves out single
/// bits, which a climb has tried, and a cluster at no distance from its sibling.
pub fn clusters(members: &[BitString], order: &[u32]) -> Vec<Vec<u32>> {
    let (n, mut distances) = (order.len(), distances(members, order));
    let mut groups: Vec<Vec<u32>> = order.iter().map(|&i| vec![i]).collect();
    let mut by_size = vec![Vec::new(); n];
    let (mut active, mut chain): (Vec<usize>, Vec<usize>) = ((0..n).collect(), Vec::new());
    // The nearest-neighbour chain ends at two groups that are nearest to each other.
    while active.len() > 1 {
        if chain.is_empty() {
            chain.push(active[0]);
        }
        let (a, previous) = (chain[chain.len() - 1], chain.iter().rev().nth(1).copied());
        let row = &distances[a * n..][..n];
        let mut b = previous.unwrap_or(a);
        for &c in &active {
            b = if row[c] < row[b] { c } else { b };
        }
        if Some(b) != previous {
            chain.push(b);
            continue;
        }
        chain.truncate(chain.len() - 2);
        let other = std::mem::take(&mut groups[b]);
        if row[b] > 0 {
            for group in [&groups[a], &other].into_iter().filter(|group| group.len() > 1) {
                by_size[group.len()].push(group.clone());
            }
        }
        active.retain(|&c| c != b);
        let (own_size, other_size) = (groups[a].len() as u32, other.len() as u32);
        for &c in active.iter().filter(|&&c| c != a) {
            let sum = own_size * distances[a * n + c] + other_size * distances[b * n + c];
            distances[a * n + c] = sum / (own_size + other_size);
            distances[c * n + a] = distances[a * n + c];
        }
        groups[a].extend(other);
    }
    by_size.concat()
}

/// 2 - (H(i) + H(j)) / H(i, j), times `ONE`. The diagonal is further than any pair.
fn distances(members: &[BitString], order: &[u32]) -> Vec<u32> {
    let (n, m, stride) = (order.len(), members.len(), members.len().div_ceil(64));
    let mut columns = vec![0u64; n * stride];
    for (row, member) in members.iter().enumerate() {
        for (column, &i) in order.iter().enumerate() {
            columns[column * stride + row / 64] |= u64::from(member.get(i as usize)) << (row % 64);
        }
    }
    let both = |i: usize, j: usize| -> usize {
        let pairs = columns[i * stride..][..stride].iter().zip(&columns[j * stride..]);
        pairs.map(|(a, b)| (a & b).count_ones() as usize).sum()
    };
    let k_log_k = |k: usize| (k as f64 * (k.max(1) as f64).ln() * 65536.0) as i64;
    let (e, ones): (Vec<_>, Vec<_>) =
        ((0..=m).map(k_log_k).collect(), (0..n).map(|i| both(i, i)).collect());
    let mut distances = vec![u32::MAX; n * n];
    for i in 0..n {
        for j in 0..i {
            let (a, b, c) = (ones[i], ones[j], both(i, j));
            let joint = e[m] - e[c] - e[a - c] - e[b - c] - e[m + c - a - b];
            let apart = 2 * e[m] - e[a] - e[m - a] - e[b] - e[m - b];
            distances[i * n + j] = ((2 * joint - apart) * ONE / joint.max(1)).max(0) as u32;
            distances[j * n + i] = distances[i * n + j];
        }
    }
    distances
}
