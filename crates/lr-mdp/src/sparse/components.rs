//! Strongly connected components.

/// The number of a state that is in no component.
pub(super) const NONE: u32 = u32::MAX;

/// Lists of items by key, in one array.
pub(super) struct Groups {
    first: Vec<u32>,
    items: Vec<u32>,
}

impl Groups {
    /// Groups the pairs of a key below `keys` and an item. `pairs` is called twice.
    pub(super) fn new(keys: usize, pairs: impl Fn(&mut dyn FnMut(usize, usize))) -> Self {
        let mut first = vec![0u32; keys + 2];
        pairs(&mut |key, _| first[key + 2] += 1);
        for key in 2..first.len() {
            first[key] += first[key - 1];
        }
        let mut items = vec![0; first[keys + 1] as usize];
        pairs(&mut |key, item| {
            items[first[key + 1] as usize] = item as u32;
            first[key + 1] += 1;
        });
        first.pop();
        Self { first, items }
    }

    #[inline]
    pub(super) fn of(&self, key: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.items[self.first[key] as usize..self.first[key + 1] as usize]
            .iter()
            .map(|&item| item as usize)
    }
}

/// Tarjan's algorithm, without recursion. Lists the vertices so that each component is consecutive
/// and comes after all that it leads to, and numbers the components in that order.
pub(super) fn strongly_connected<I: Iterator<Item = usize>>(
    vertices: usize,
    edges: impl Fn(usize) -> I,
) -> (Vec<u32>, Vec<u32>) {
    let mut order = Vec::with_capacity(vertices);
    let mut component = vec![NONE; vertices];
    let mut low = vec![0u32; vertices];
    let mut visits = 0;
    let mut count = 0;
    let mut path = Vec::new();
    let mut finished = Vec::new();
    for root in 0..vertices {
        let mut entering = (low[root] == 0).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                visits += 1;
                low[vertex] = visits;
                path.push((vertex, visits, edges(vertex)));
            }
            let Some(&mut (vertex, visit, ref mut successors)) = path.last_mut() else { break };
            match successors.next() {
                Some(next) if low[next] == 0 => entering = Some(next),
                Some(next) => low[vertex] = low[vertex].min(low[next]),
                None => {
                    path.pop();
                    finished.push(vertex as u32);
                    if low[vertex] == visit {
                        let start = finished
                            .iter()
                            .rposition(|&v| low[v as usize] < visit)
                            .map_or(0, |before| before + 1);
                        for member in finished.drain(start..) {
                            (component[member as usize], low[member as usize]) = (count, u32::MAX);
                            order.push(member);
                        }
                        count += 1;
                    } else if let Some(&(parent, ..)) = path.last() {
                        low[parent] = low[parent].min(low[vertex]);
                    }
                }
            }
        }
    }
    (order, component)
}
