use super::answer::Neighbourhood;
use crate::answers::{Answer, Item, Noted, Request, Table};
use crate::table;

impl Answer for Neighbourhood {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        vec![table!(node in &self.nodes => instance, type: &node.entity, label)]
    }
}

impl Noted for Item {}

impl Answer for Item {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        vec![table!(item in [self] => id, name, instance)]
    }
}
