use super::answer::Software;
use crate::answers::{Answer, Request, Table, with_members};
use crate::table;

impl Answer for Software {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let versions = with_members(&self.software, |product| &product.versions);
        let rows = table!((product, version) in versions =>
            id: &product.id, name: &product.name, instance: product.instance,
            version: Some(&version?.id), definitions: Some(&version?.definitions),
            used_in: Some(&version?.used_in[..]), located_in: Some(&version?.located_in[..]),
            connected_to: Some(&version?.connected_to[..]));
        vec![rows.if_empty("No software.")]
    }
}
