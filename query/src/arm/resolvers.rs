//! The decisions that a path cannot express.

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node};

use super::compiled::Split;
use super::mappings::{Resolver, Side};
use super::{Arm, ArmType, Nodes, Resolution};
use crate::path::{Path, Plan, Single, Test, sorted};

const UNLABELLED: usize = 2;

impl Split {
    pub fn compile(resolver: Resolver, arm: &Arm) -> Option<Self> {
        let ty = |name| arm.type_named(name).ok();
        let (side, roles, marked, others, occurrence) = match resolver {
            Resolver::Membership(side) => (
                side,
                ["zone", "located item"],
                "Zone_element_definition",
                "in_zone_item",
                None,
            ),
            Resolver::Occurrence(side) => {
                let place = arm
                    .attribute_named("Interface_connector_definition.connector_on")
                    .ok();
                let roles = ["occurrence of", "connector on"];
                let extra = ty("Interface_definition_for").zip(place);
                (
                    side,
                    roles,
                    "Interface_connector_definition",
                    "connector_on_item",
                    extra,
                )
            }
            Resolver::ApartFromAssignedTo => return None,
        };
        let plan = |text| {
            Some(Plan::from_ops(
                arm.scope().ops(&Path::parse(text).ok()?.steps),
            ))
        };
        let others = arm.mappings.members(others)?.into_iter();
        let others = others.map(|ty| arm.test(ArmType(ty)).ops());
        Some(Self {
            side,
            roles,
            marked: arm.test(ty(marked)?).clone(),
            other: Test::any_of(arm.model(), others.collect()),
            occurrence,
            assignments: plan("<- applied_group_assignment.assigned_group")?,
            role: plan("group_assignment.role -> object_role object_role.name")?,
            items: plan("applied_group_assignment.items")?,
            holding: plan("<- applied_group_assignment.items")?,
            group: plan("applied_group_assignment.assigned_group")?,
        })
    }

    /// Its own value and that of the other attribute, if the group has just two items and
    /// nothing is wrong or in doubt about them.
    #[inline]
    pub fn plain(&self, arm: &Arm, group: Node) -> Result<Option<(Node, Node)>> {
        let (model, is_marked) = (arm.model(), |item| self.marked.passes(arm.model(), item));
        let Some([(a, role_a), (b, role_b)]) = self.two_items(arm, group) else {
            return Ok(None);
        };
        if let Some((attached, _)) = self.occurrence
            && (role_a == UNLABELLED && arm.is_a(attached, a)?
                || role_b == UNLABELLED && arm.is_a(attached, b)?)
        {
            return Ok(None);
        }
        let (marked, other) = match (role_a, role_b) {
            (0, 1 | UNLABELLED) | (UNLABELLED, 1) => (a, b),
            (1 | UNLABELLED, 0) | (1, UNLABELLED) => (b, a),
            (UNLABELLED, UNLABELLED) => match (is_marked(a)?, is_marked(b)?) {
                (true, false) => (a, b),
                (false, true) => (b, a),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let fits = a != b && is_marked(marked)? && self.other.passes(model, other)?;
        Ok(fits.then_some(match self.side {
            Side::Marked => (marked, other),
            Side::Other => (other, marked),
        }))
    }

    /// The groups that `item` is assigned to, unless under the other attribute's role.
    pub fn groups_of(&self, model: &Model, item: Node) -> Result<Nodes> {
        let (theirs, mut groups) = (
            self.roles[usize::from(self.side == Side::Marked)],
            Nodes::new(),
        );
        for &assignment in &self.holding.nodes_from(model, item)? {
            if !matches!(self.role.single(model, assignment), Some(Single::Text(role)) if role == theirs)
            {
                groups.extend_from_slice(&self.group.nodes_from(model, assignment)?);
            }
        }
        Ok(sorted(groups))
    }

    /// Each with the number of its role.
    #[inline]
    fn two_items(&self, arm: &Arm, group: Node) -> Option<[(Node, usize); 2]> {
        let (model, mut found, mut count) = (arm.model(), [(group, 0); 2], 0);
        for &assignment in &self.assignments.few_nodes(model, group)? {
            let role = match self.role.single(model, assignment)? {
                Single::Text(role) => self.number_of(Some(role)),
                _ => UNLABELLED,
            };
            for &item in &self.items.few_nodes(model, assignment)? {
                *found.get_mut(count)? = (item, role);
                count += 1;
            }
        }
        (count == 2).then_some(found)
    }

    #[inline]
    fn number_of(&self, role: Option<&str>) -> usize {
        let number = self.roles.iter().position(|it| Some(*it) == role);
        number.unwrap_or(UNLABELLED)
    }

    pub fn resolve<'m>(&self, arm: &'m Arm, group: Node) -> Result<Resolution<'m>> {
        let [mut marked, mut other, mut unlabelled] = self.items_by_role(arm, group)?;
        if let Some((attached, _)) = self.occurrence {
            take_where(&mut unlabelled, |item| arm.is_a(attached, item))?;
        }
        let is_marked = |item| self.marked.passes(arm.model(), item);
        let has_roles = !marked.is_empty() || !other.is_empty();
        match (marked.is_empty(), other.is_empty()) {
            (false, false) => {}
            (false, true) => {
                other = unlabelled
                    .into_iter()
                    .filter(|it| !marked.contains(it))
                    .collect()
            }
            (true, false) => {
                marked = unlabelled
                    .into_iter()
                    .filter(|it| !other.contains(it))
                    .collect()
            }
            (true, true) => (marked, other) = (take_where(&mut unlabelled, is_marked)?, unlabelled),
        }
        let not_marked = take_where(&mut marked, |item| Ok(!is_marked(item)?))?;
        let not_other = take_where(&mut other, |item| {
            Ok(!self.other.passes(arm.model(), item)?)
        })?;
        if !has_roles && marked.len() > 1 && other.is_empty() {
            other = marked.clone();
            if let Some((connector, place)) = self.pin_and_plug(arm, &marked)? {
                (marked, other) = ([connector][..].into(), [place][..].into());
            }
        }
        // Several items in one zone are several memberships; several places are a contradiction.
        let other_is_open =
            (!has_roles && marked.len() > 1) || (self.occurrence.is_some() && other.len() > 1);
        let (ambiguous, nodes, rejected) = match self.side {
            Side::Marked => (marked.len() > 1, marked, not_marked),
            Side::Other => (other_is_open, other, not_other),
        };
        Ok(Resolution {
            nodes,
            ambiguous,
            rejected,
            ..Resolution::default()
        })
    }

    /// The items under each of the two roles, and those under neither.
    fn items_by_role(&self, arm: &Arm, group: Node) -> Result<[Nodes; 3]> {
        let model = arm.model();
        let mut lists: [Nodes; 3] = Default::default();
        for assignment in self.assignments.nodes_from(model, group)? {
            let role = self.role.from_node(model, assignment)?;
            let role = role.values.first().and_then(|it| it.stored_text());
            let list = self.number_of(role);
            lists[list].append(&mut self.items.nodes_from(model, assignment)?);
        }
        Ok(lists.map(sorted))
    }

    /// Of two connectors, the one that sits on the other, and that other.
    fn pin_and_plug(&self, arm: &Arm, connectors: &[Node]) -> Result<Option<(Node, Node)>> {
        let (Some((_, place)), &[a, b]) = (self.occurrence, connectors) else {
            return Ok(None);
        };
        Ok(
            match (
                arm.reference(place, a)? == Some(b),
                arm.reference(place, b)? == Some(a),
            ) {
                (true, false) => Some((a, b)),
                (false, true) => Some((b, a)),
                _ => None,
            },
        )
    }
}

/// Moves the nodes that pass `test` out of the list.
fn take_where(nodes: &mut Nodes, test: impl Fn(Node) -> Result<bool>) -> Result<Nodes> {
    let mut taken = Nodes::new();
    for node in std::mem::take(nodes) {
        if test(node)? {
            taken.push(node)
        } else {
            nodes.push(node)
        }
    }
    Ok(taken)
}
