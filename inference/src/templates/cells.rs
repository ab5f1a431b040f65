//! Partitions of the state space: a template has one polynomial for each cell.

use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube};
use meanwhile_ir::{Budget, Stop};

/// Disjoint cubes that are not empty within a context.
#[derive(Debug, Clone)]
pub(crate) struct Cells<'a> {
    /// Each cell, with the context in it.
    cells: Vec<Cube>,
    context: &'a Cube,
    budget: &'a Budget,
}

impl<'a> Cells<'a> {
    pub(crate) fn new(cubes: &[Cube], context: &'a Cube, budget: &'a Budget) -> Result<Self, Stop> {
        let mut cells = Vec::new();
        for cube in cubes {
            cells.extend(polyhedron::inhabited(cube.and(context), budget)?);
        }
        Ok(Self { cells, context, budget })
    }

    /// Splits every cell that the atoms cut through, unless that makes more than `most` cells.
    pub(crate) fn refine(&mut self, atoms: &[Atom], most: usize) -> Result<(), Stop> {
        let mut cells = self.cells.clone();
        for atom in atoms {
            for index in 0..cells.len() {
                if polyhedron::decides(&cells[index], atom, self.budget)?.is_none() {
                    let sides =
                        [atom.clone(), atom.negated()].map(|side| cells[index].clone().with(side));
                    if let [Some(holds), Some(fails)] = sides {
                        cells[index] = holds;
                        cells.push(fails);
                    }
                }
            }
            if cells.len() > most {
                return Ok(());
            }
        }
        self.cells = cells;
        Ok(())
    }

    /// Each cell as the atoms that mark it out within the context, and as all that holds in it.
    pub(crate) fn finish(self) -> Result<Vec<(Cube, Cube)>, Stop> {
        let marks = |region: Cube| {
            let own = region.under(self.context).unwrap_or_default();
            Ok((polyhedron::essential(&own, self.context, self.budget)?, region))
        };
        self.cells.iter().cloned().map(marks).collect()
    }
}
