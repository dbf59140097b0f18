//! Writes small products by name, as another program would: with none of our role names.

use std::collections::HashMap;
use std::fmt::Write;

use stepgraph::Model;

use crate::support;

pub struct Sketch {
    data: String,
    count: u64,
    named: HashMap<String, u64>,
}

impl Sketch {
    pub fn new() -> Self {
        let mut sketch = Self {
            data: String::new(),
            count: 0,
            named: HashMap::new(),
        };
        sketch.add("application", "APPLICATION_CONTEXT('design')");
        sketch.add("products", "PRODUCT_CONTEXT('',{application},'')");
        for kind in ["part", "zone"] {
            sketch.add(
                kind,
                &format!("PRODUCT_DEFINITION_CONTEXT('{kind} definition',{{application}},'')"),
            );
        }
        sketch
    }

    /// Adds a record, in which `{name}` refers to an earlier one.
    pub fn add(&mut self, name: &str, record: &str) -> &mut Self {
        self.count += 1;
        write!(self.data, "#{}=", self.count).unwrap();
        for (index, piece) in record.split(['{', '}']).enumerate() {
            match index % 2 {
                0 => self.data.push_str(piece),
                _ => write!(self.data, "#{}", self.named[piece]).unwrap(),
            }
        }
        self.data.push_str(";\n");
        self.named.insert(name.to_owned(), self.count);
        self
    }

    /// A product with a version, `name.version`, and a view, `name`.
    pub fn product(
        &mut self,
        name: &str,
        category: &str,
        [version, view, context]: [&str; 3],
    ) -> &mut Self {
        self.add(
            &format!("{name}.product"),
            &format!("PRODUCT('{name}','',$,({{products}}))"),
        )
        .add(
            "",
            &format!("PRODUCT_RELATED_PRODUCT_CATEGORY('{category}',$,({{{name}.product}}))"),
        )
        .add(
            &format!("{name}.version"),
            &format!("{version}('A',$,{{{name}.product}})"),
        )
        .add(
            name,
            &format!("{view}('',$,{{{name}.version}},{{{context}}})"),
        )
    }

    pub fn parts(&mut self, names: &str) -> &mut Self {
        for name in names.split(' ') {
            self.product(
                name,
                "part",
                ["PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION", "part"],
            );
        }
        self
    }

    pub fn zones(&mut self, names: &str) -> &mut Self {
        for name in names.split(' ') {
            self.product(
                name,
                "zone element",
                ["PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION", "zone"],
            );
        }
        self
    }

    pub fn relate(&mut self, entity: &str, name: &str, from: &str, to: &str) -> &mut Self {
        self.add(
            name,
            &format!("{entity}('{name}','',$,{{{from}}},{{{to}}})"),
        )
    }

    pub fn usage(&mut self, name: &str, parent: &str, child: &str) -> &mut Self {
        self.add(
            name,
            &format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('{name}','',$,{{{parent}}},{{{child}}},$)"),
        )
    }

    pub fn quantified(&mut self, parent: &str, child: &str, measure: &str) -> &mut Self {
        self.add("quantity", &format!("MEASURE_WITH_UNIT({measure})"))
            .add(
                "",
                &format!(
                    "(ASSEMBLY_COMPONENT_USAGE($)NEXT_ASSEMBLY_USAGE_OCCURRENCE()\
                 PRODUCT_DEFINITION_RELATIONSHIP('','',$,{{{parent}}},{{{child}}})\
                 PRODUCT_DEFINITION_USAGE()QUANTIFIED_ASSEMBLY_COMPONENT_USAGE({{quantity}}))"
                ),
            )
    }

    /// A group with an id and one assignment of `items`.
    pub fn group(&mut self, entity: &str, name: &str, items: &[&str]) -> &mut Self {
        let items: Vec<String> = items.iter().map(|item| format!("{{{item}}}")).collect();
        self.add(name, &format!("{entity}('{name}',$)"))
            .add("", &format!("ID_ATTRIBUTE('{name}',{{{name}}})"))
            .add(
                "",
                &format!("APPLIED_GROUP_ASSIGNMENT({{{name}}},({}))", items.join(",")),
            )
    }

    pub fn connector(&mut self, name: &str, on: &str) -> &mut Self {
        let entities = [
            "INTERFACE_CONNECTOR_VERSION",
            "INTERFACE_CONNECTOR_DEFINITION",
            "part",
        ];
        self.product(name, "interface connector", entities).relate(
            "PRODUCT_DEFINITION_RELATIONSHIP",
            "",
            name,
            on,
        )
    }

    /// Occurrences whose names are their place and their connector, as in `R1.a`.
    pub fn occurrences(&mut self, names: &str) -> &mut Self {
        for name in names.split(' ') {
            let (on, connector) = name.split_once('.').unwrap();
            self.group("INTERFACE_CONNECTOR_OCCURRENCE", name, &[on, connector]);
        }
        self
    }

    pub fn connect(&mut self, entity: &str, name: &str, from: &str, to: &str) -> &mut Self {
        self.add(name, &format!("{entity}('wire',$)"))
            .add("", &format!("ID_ATTRIBUTE('{name}',{{{name}}})"))
            .add(
                "",
                &format!("GROUP_RELATIONSHIP('','connecting',{{{name}}},{{{from}}})"),
            )
            .add(
                "",
                &format!("GROUP_RELATIONSHIP('','connected',{{{name}}},{{{to}}})"),
            )
    }

    pub fn number(&self, name: &str) -> u64 {
        self.named[name]
    }

    pub fn numbers(&self, names: &str) -> Vec<u64> {
        names
            .split_whitespace()
            .map(|name| self.number(name))
            .collect()
    }

    /// The ITEM that names the instance.
    pub fn item(&self, name: &str) -> String {
        format!("#{}", self.number(name))
    }

    pub fn file(&self) -> String {
        support::file_of(support::AP242, &self.data)
    }

    pub fn model(&self) -> Model {
        support::model_of(&self.data)
    }
}
