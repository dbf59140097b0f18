//! Bills of materials, in one pass over the graph.

use smallvec::SmallVec;
use stepgraph_model::{Error, ErrorKind, Result};

use super::family::Family;
use crate::questions::answers::{Bom, BomItem, Note, Quantity, Text};
use crate::questions::graph::{Graph, survey};

/// How much of one view there is, in each unit that it is used in.
type Amounts<'f> = SmallVec<[(Option<&'f Text>, Quantity); 1]>;

impl Family {
    pub fn bom(&self, item: Option<&str>) -> Result<Bom> {
        let _span = tracing::debug_span!("bom", item).entered();
        let (roots, mut notes) = self.starts(item)?;
        match (item, &roots[..]) {
            (None, _) => self
                .all_cycles()?
                .first()
                .map_or(Ok(()), |cycle| Err(endless(cycle)))?,
            // Adding up two versions of one product would describe neither.
            (Some(item), [first, _, ..]) => {
                let views: Vec<_> = roots
                    .iter()
                    .filter(|root| first.with(root.node) == **root)
                    .map(|root| root.node)
                    .collect();
                return Err(self
                    .at(*first)
                    .ambiguous(&format!("the views of `{item}` are"), &views)?);
            }
            _ => {}
        }
        let found = survey(self.model(), &self, roots.iter().copied())?;
        if let Some(cycle) = found.cycles.first() {
            return Err(endless(&self.cycle_note(cycle)?));
        }
        let mut amounts = vec![Amounts::new(); found.order.len()];
        for root in &roots {
            add(&mut amounts[found.rank[root] as usize], None, Quantity::ONE);
        }
        let mut items = Vec::with_capacity(found.order.len());
        for (rank, &place) in found.order.iter().enumerate().rev() {
            self.model().checkpoint()?;
            let (view, (below, own)) = (self.view(place)?, amounts.split_at_mut(rank));
            self.remark(place, view, &mut notes)?;
            for &(unit, quantity) in &own[0] {
                if !quantity.as_f64().is_finite() {
                    let message = format!(
                        "the quantity of {} is too large for a number",
                        view.item.describe()
                    );
                    return Err(Error::new(ErrorKind::Limit, message).about([view.item.instance]));
                }
                for usage in &view.usages {
                    if let Some(child) = self.target(place, usage) {
                        let amount = quantity.times(usage.quantity);
                        add(
                            &mut below[found.rank[&child] as usize],
                            usage.unit.as_ref(),
                            amount,
                        );
                    }
                }
                if view.usages.is_empty() {
                    items.push(BomItem {
                        instance: view.item.instance,
                        id: view.item.id.clone(),
                        name: view.item.name.clone(),
                        quantity,
                        unit: unit.cloned(),
                        model: self.model_name(place),
                    });
                }
            }
        }
        items.reverse();
        Ok(Bom {
            items,
            notes: notes.finish(),
        })
    }
}

#[inline]
fn add<'f>(amounts: &mut Amounts<'f>, unit: Option<&'f Text>, quantity: Quantity) {
    match amounts.iter_mut().find(|(known, _)| *known == unit) {
        Some((_, total)) => *total = total.plus(quantity),
        None => amounts.push((unit, quantity)),
    }
}

fn endless(cycle: &Note) -> Error {
    Error::new(
        ErrorKind::Invalid,
        format!("there is no bill of materials, because of an {cycle}"),
    )
    .with_help("remove one of those usages, or ask for a subassembly outside the cycle".to_owned())
    .about(cycle.instances.iter().copied())
}
