//! Reachability in a graph where a node may need several of its arrows.

/// Which nodes are reached. A node is, once as many of the arrows into it as it `needs` come from
/// nodes that are. So those that need none are the start.
pub fn attract(mut needs: Vec<u32>, mut arrows: Vec<(u32, u32)>) -> Vec<bool> {
    arrows.sort_unstable();
    let mut fresh =
        Vec::from_iter((0..).zip(&needs).filter(|(_, needs)| **needs == 0).map(|(node, _)| node));
    while let Some(node) = fresh.pop() {
        let first = arrows.partition_point(|(from, _)| *from < node);
        for &(_, to) in arrows[first..].iter().take_while(|(from, _)| *from == node) {
            if needs[to as usize] == 1 {
                fresh.push(to);
            }
            needs[to as usize] = needs[to as usize].saturating_sub(1);
        }
    }
    needs.into_iter().map(|needs| needs == 0).collect()
}
