use super::annealing::Annealing;
use super::chains::Chains;
use super::reductions::reduce;
use super::tabu::Tabu;
use super::weighting::Weighting;
use super::*;
use crate::Rng;
use crate::problems::Weighted;
use crate::tailored::testing::*;

const N: usize = 14;

/// Half of the graphs have weights.
fn graph(percent: usize, rng: &mut Rng) -> (Vec<[u32; 2]>, Vec<i64>) {
    let most = 1 + 8 * rng.below(2) as i64;
    (edges(N, percent, rng), integers(N, 1, most, rng))
}

fn lists(edges: &[[u32; 2]]) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); N];
    edges.iter().flat_map(|&[u, v]| [(u, v), (v, u)]).for_each(|(u, v)| lists[u as usize].push(v));
    lists
}

fn heaviest(graph: &Conflicts) -> Found {
    let sets = BitString::all(graph.size());
    sets.iter().map(|x| graph.filled(x.ones())).max_by_key(|found| found.1).unwrap()
}

#[test]
fn the_reductions_keep_a_heaviest_set() {
    let mut partly_reduced = 0;
    for (mut rng, percent) in instances(60).zip([15, 25, 35].into_iter().cycle()) {
        let (edges, weights) = graph(percent, &mut rng);
        let [(_, whole), (reduction, rest)] =
            [0, 10_000].map(|n| reduce(lists(&edges), &weights, n));
        let (x, weight) = heaviest(&rest);
        let lifted = BitString::from_bytes(&reduction.lift(&x));
        assert_eq!(whole.filled(lifted.ones()), (lifted, heaviest(&whole).1));
        assert_eq!(weight + reduction.offset, heaviest(&whole).1);
        partly_reduced += usize::from((1..N).contains(&rest.size()));
    }
    assert!(partly_reduced >= 10, "{partly_reduced}");
}

#[test]
fn the_cut_gives_a_heaviest_set_of_a_bipartite_graph_and_refuses_others() {
    for mut rng in instances(60) {
        let (mut edges, weights) = graph(50, &mut rng);
        let of = |edges: &[[u32; 2]]| reduce(lists(edges), &weights, 0).1;
        assert_eq!(bipartite::heaviest_set(&of(&edges)), None);
        edges.retain(|[u, v]| u % 2 != v % 2);
        let graph = of(&edges);
        assert_eq!(bipartite::heaviest_set(&graph).unwrap().1, heaviest(&graph).1);
    }
}

#[test]
fn each_method_alone_finds_a_heaviest_set() {
    for mut rng in instances(20) {
        let (edges, weights) = graph(40, &mut rng);
        let (graph, mut round) = (reduce(lists(&edges), &weights, 0).1, round(0));
        let (empty, best) = (|| (BitString::zeros(graph.size()), 0), heaviest(&graph).1);
        let methods: [Box<dyn Method>; 4] = [
            Box::new(Tabu::new(&graph, empty(), 1 << 30, 4)),
            Box::new(Weighting::new(&graph, empty(), 1 << 30)),
            Box::new(Annealing::new(&graph, empty(), 1 << 22)),
            Box::new(Chains::new(&graph, empty(), 1 << 22, &mut round)),
        ];
        for (index, mut method) in methods.into_iter().enumerate() {
            while method.found().1 < best {
                assert!(!method.step(&graph, &mut round).1, "method {index} gave up");
            }
            assert_eq!(*method.found(), graph.filled(method.found().0.ones()));
        }
    }
}

#[test]
fn every_goal_is_reached_where_the_reductions_prove_nothing() {
    let (cover, set) = (Goal::VertexCover, Goal::IndependentSet);
    for (goal, percent) in [(cover, 50), (set, 50), (Goal::Clique, 50), (Goal::Clique, 15)] {
        let mut searched = 0;
        for mut rng in instances(10) {
            let (edges, weights) = graph(percent, &mut rng);
            let counting = Arc::new(Subset::new(goal, N, &edges, &[]).unwrap());
            let values =
                weights.iter().map(|&own| if goal == cover { -own } else { own }).collect();
            let problem = Weighted::new(counting.clone(), values).unwrap();
            let (best, proof) = search(&problem, graph_tailor(&counting, &[], weights), 4, 300);
            assert_eq!(best, optimum(&problem));
            searched += usize::from(proof.is_none());
        }
        assert!(searched >= 7, "{searched}");
    }
}
