//! How the words of an ITEM lead to an instance.

use stepgraph::ErrorKind;
use stepgraph::answers::{NeighbourhoodOptions, NoteKind, ZoneOptions};

use crate::sketch::Sketch;
use crate::{assert_note, numbers};

#[test]
fn an_item_is_an_instance_an_id_or_a_name() {
    let mut sketch = Sketch::new();
    sketch.add("first", "PRODUCT('P-1','Gearbox',$,({products}))");
    sketch.add("second", "PRODUCT('P-2','Gearbox',$,({products}))");
    sketch.add("third", "PRODUCT('#A','Shaft',$,({products}))");
    sketch.add("made", "PRODUCT_DEFINITION_FORMATION('SN-7',$,{third})");
    let model = sketch.model();
    for (item, name) in [
        ("P-2", "second"),
        ("Shaft", "third"),
        ("#A", "third"),
        ("SN-7", "made"),
        ("#1", "application"),
    ] {
        assert_eq!(
            model.find(item).unwrap().get(),
            sketch.number(name),
            "{item}"
        );
    }
    let several = model.find("Gearbox").unwrap_err();
    assert_eq!(
        (several.kind(), numbers(several.instances())),
        (ErrorKind::Ambiguous, sketch.numbers("first second"))
    );
    assert!(several.message().contains("P-1") && several.message().contains("P-2"));
    assert!(
        model
            .find("gerbox")
            .unwrap_err()
            .help()
            .unwrap()
            .contains("Gearbox")
    );
    for absent in ["#999", "", "#99999999999999999999999"] {
        assert_eq!(
            model.find(absent).unwrap_err().kind(),
            ErrorKind::NotFound,
            "{absent}"
        );
    }
    assert_eq!(model.product_ids().unwrap(), ["#A", "P-1", "P-2"]);
}

#[test]
fn the_question_decides_between_a_zone_and_a_part_of_one_name() {
    let mut sketch = Sketch::new();
    sketch
        .parts("wing rib")
        .usage("1", "wing", "rib")
        .zones("wing")
        .group("IN_ZONE", "2", &["wing", "rib"]);
    let model = sketch.model();
    assert_eq!(model.find("wing").unwrap_err().kind(), ErrorKind::Ambiguous);
    assert_eq!(
        model.zone("wing", &ZoneOptions::new()).unwrap().items[0].id,
        "rib"
    );
    assert_eq!(model.bom(Some("wing")).unwrap().items[0].id, "rib");
    assert!(
        model
            .zone("rib", &ZoneOptions::new())
            .unwrap_err()
            .message()
            .contains("not a zone")
    );
    assert!(
        model
            .bom(Some("#1"))
            .unwrap_err()
            .message()
            .contains("APPLICATION_CONTEXT")
    );
}

#[test]
fn a_neighbourhood_goes_both_ways_and_is_cut_at_a_hub() {
    let mut sketch = Sketch::new();
    sketch.parts("a b c d e");
    let (model, options) = (sketch.model(), NeighbourhoodOptions::new());
    let near = model
        .neighbourhood(&sketch.item("a.version"), &options)
        .unwrap();
    assert_eq!(
        numbers(near.nodes.iter().map(|node| &node.instance)),
        sketch.numbers("a.version a.product a")
    );
    assert_eq!(
        near.edges
            .iter()
            .map(|edge| edge.attribute.as_str())
            .collect::<Vec<_>>(),
        ["of_product", "formation"]
    );
    let hub = model
        .neighbourhood(&sketch.item("products"), &options.limit(4))
        .unwrap();
    assert_eq!((hub.nodes.len(), hub.nodes[0].omitted), (4, 3));
    assert_note(&hub.notes, NoteKind::Cut, &["4"]);
}
