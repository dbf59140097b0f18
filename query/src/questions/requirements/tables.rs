use super::answer::Requirements;
use crate::answers::{Answer, Named, Request, Table};
use crate::table;

impl Answer for Requirements {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let allocations = table!(link in &self.allocations =>
            instance, type: link.types.first(), requirement: Named(link.requirement.as_slice()),
            candidates: Named(&link.candidates), assigned_to: Named(&link.assigned_to),
            disjoint: Named(&link.disjoint), distance: Some(link.distance.as_ref()?.to_string()));
        let mating = table!(link in &self.mating =>
            instance, solution: Named(link.solution.as_slice()),
            requirement: Named(link.requirement.as_slice()));
        let allocations = allocations.titled("Allocations").if_empty("None.");
        vec![allocations, mating.titled("Mating")]
    }
}
