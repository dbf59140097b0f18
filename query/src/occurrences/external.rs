//! Finds where a model says that a component is in another file.

use std::collections::BTreeMap;

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, ValueRef};

use super::stated_files::stated_files;
use crate::arm::Arm;
use crate::items::Field;

const STEP_ENDINGS: [&str; 10] = [
    ".stpx", ".stpxz", ".stp", ".step", ".p21", ".stpz", ".210", ".stp.gz", ".step.gz", ".ste",
];

/// A reference to another Part 21 or XML file.
pub struct ExternalFile {
    /// The file's path or URI as written, without an anchor. It is the key in the model's links.
    pub reference: String,
    /// The reference is a URI, in which `%20` is a space.
    pub is_uri: bool,
    pub holder: Holder,
}

pub enum Holder {
    /// A view that only stands in for one in the file.
    View(Node),
    /// A usage whose component is an anchor of the file.
    Usage(Node, String),
    /// Something outside the assembly structure.
    Other,
}

pub fn external_files(arm: &Arm) -> Result<Vec<ExternalFile>> {
    let model = arm.model();
    let mut files = by_documents(model)?;
    let is_data = |name: &str| is_step(name) || name.to_ascii_lowercase().ends_with(".xml");
    for (reference, view) in stated_files(arm, is_data)? {
        files.push(ExternalFile {
            is_uri: reference.contains("://"),
            reference,
            holder: Holder::View(view),
        });
    }
    files.extend(by_reference_section(model)?);
    Ok(files)
}

fn by_documents(model: &Model) -> Result<Vec<ExternalFile>> {
    let documents = model.extent(&model.types("document_file"))?;
    if documents.is_empty() {
        return Ok(Vec::new());
    }
    let fields = Documents::new(model);
    let mut files = Vec::new();
    for document in documents {
        model.checkpoint()?;
        if let Some(reference) = fields.step_file(model, document)? {
            let views = fields.users(model, document)?.into_iter();
            files.extend(views.map(|view| ExternalFile {
                is_uri: reference.contains("://"),
                reference: reference.clone(),
                holder: Holder::View(view),
            }));
        }
    }
    Ok(files)
}

crate::fields! {
    struct Documents {
        id: "document.id",
        identified: "applied_external_identification_assignment.items",
        assigned_id: "identification_assignment.assigned_id",
        source: "external_identification_assignment.source",
        source_id: "external_source.source_id",
        assigned_document: "document_reference.assigned_document",
        users: "applied_document_reference.items",
        associated: "product_definition_with_associated_documents.documentation_ids",
        formation: "product_definition.formation",
        of_product: "product_definition_formation.of_product",
        equivalent: "document_product_association.related_product",
        equivalent_document: "document_product_association.relating_document",
    }
}

impl Documents {
    /// Writers put the name in the identification, its source or the document's id, and the
    /// folder, if any, in the source.
    fn step_file(&self, model: &Model, document: Node) -> Result<Option<String>> {
        let own = self.id.trimmed(model, document)?;
        for identification in self.identified.referrers(model, document)? {
            let assigned = self.assigned_id.trimmed(model, identification)?;
            let source = match self.source.node(model, identification)? {
                Some(source) => self.source_id.trimmed(model, source)?,
                None => "",
            };
            match [assigned, source, own]
                .into_iter()
                .find(|name| is_step(name))
            {
                Some(name) if source.is_empty() || is_step(source) => {
                    return Ok(Some(name.to_owned()));
                }
                Some(name) => {
                    let folder = source.trim_end_matches(['/', '\\']);
                    return Ok(Some(format!("{folder}/{name}")));
                }
                None => {}
            }
        }
        Ok(is_step(own).then(|| own.to_owned()))
    }

    /// The views that refer to the file, directly or through a document that is kept as a product.
    fn users(&self, model: &Model, file: Node) -> Result<Vec<Node>> {
        let (mut documents, mut users) = (vec![file], Vec::new());
        for view in self.associated.referrers(model, file)? {
            let before = documents.len();
            let version = self.formation.node(model, view)?;
            let product = version
                .map(|version| self.of_product.node(model, version))
                .transpose()?;
            for level in [Some(view), version, product.flatten()]
                .into_iter()
                .flatten()
            {
                let (near, far) = (&self.equivalent, &self.equivalent_document);
                documents.extend(near.across(model, level, far)?);
            }
            users.extend((documents.len() == before).then_some(view));
        }
        for document in documents {
            for user in self
                .assigned_document
                .across(model, document, &self.users)?
            {
                users.extend(self.formation.node(model, user)?.map(|_| user));
            }
        }
        users.sort_unstable();
        users.dedup();
        Ok(users)
    }
}

fn is_step(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    STEP_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

fn by_reference_section(model: &Model) -> Result<Vec<ExternalFile>> {
    let (mut files, mut by_id) = (Vec::new(), BTreeMap::new());
    let file = |reference: &str, holder| ExternalFile {
        reference: reference.to_owned(),
        is_uri: true,
        holder,
    };
    let references = model.preamble()?.references;
    for reference in &references {
        let uri = &reference.uri;
        let (path, anchor) = uri.split_once('#').unwrap_or((uri, ""));
        if !path.is_empty() {
            files.push(file(path, Holder::Other));
            by_id.extend(reference.instance().map(|id| (id, (path, anchor))));
        }
    }
    if by_id.is_empty() {
        return Ok(files);
    }
    let (entity, child) = match model.schema().is_arm_level() {
        true => ("next_assembly_usage", "related_view"),
        false => (
            "next_assembly_usage_occurrence",
            "related_product_definition",
        ),
    };
    let child = Field::named(model, &[&format!("{entity}.{child}")]);
    for usage in model.extent(&model.types(entity))? {
        if let Some(ValueRef::Dangling(id)) = child.value(model, usage)?
            && let Some((path, anchor)) = by_id.get(&id)
        {
            files.push(file(path, Holder::Usage(usage, (*anchor).to_owned())));
        }
    }
    Ok(files)
}
