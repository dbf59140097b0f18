use super::answer::Impact;
use crate::answers::{Answer, Request, Table, Tone, words};
use crate::table;

impl Answer for Impact {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let sections = [
            ("Assemblies", &self.assemblies),
            ("Zones", &self.zones),
            ("Nets", &self.nets),
            ("Connections", &self.connections),
            ("Requirements", &self.requirements),
            ("Software", &self.software),
            ("Made", &self.made),
        ];
        let mut tables = Vec::from(sections.map(|(title, touched)| {
            let abridged = ("abridged", Tone::Doubtful);
            table!(found in touched =>
                id, name, instance: (found.instance, &found.model), chain,
                note: found.abridged.then_some(abridged), model: found.model.as_ref())
            .titled(title)
        }));
        if sections.iter().all(|(_, touched)| touched.is_empty()) {
            let item = words(&self.item.id, &self.item.name);
            let sentence = format!("A change to {item} touches nothing else.");
            tables.push(Table::lines([sentence]));
        }
        tables
    }
}
