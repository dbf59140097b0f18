//! Parts, usages and placements of the Domain Model.

use stepgraph::answers::TreeOptions;

use crate::{assert_bill, assert_note, example, model, names, occurrence, part, uos, usage};

#[test]
fn ids_and_names_are_read_in_every_spelling() {
    let identifier = |id: &str| format!(r#"<Identifier uid="{id}" id="{id}" idRoleRef="role"/>"#);
    let localized = |lang: &str, text: &str| {
        format!(r#"<LocalizedString uid="{text}" lang="{lang}">{text}</LocalizedString>"#)
    };
    for (content, id, name) in [
        (format!("<Id>{}</Id>", identifier("A")), "A", ""),
        (r#"<Id><Identifier id="A"/></Id>"#.to_owned(), "A", ""),
        (format!(r#"<Id id="A">{}</Id>"#, identifier("B")), "A", ""),
        (
            format!(r#"<Id id="/NULL">{}</Id>"#, identifier("B")),
            "B",
            "",
        ),
        (
            format!(r#"<Id id="">{}{}</Id>"#, identifier("A"), identifier("B")),
            "A, B",
            "",
        ),
        (
            format!(
                "<Name>{}{}</Name>",
                localized("de", "Mutter"),
                localized("en", "Nut")
            ),
            "",
            "Nut",
        ),
        (
            format!(
                "<Name>{}{}</Name>",
                localized("de", "Mutter"),
                localized("fr", "Écrou")
            ),
            "",
            "Mutter",
        ),
        (
            "<Name><CharacterString>\n  Nut\n</CharacterString></Name>".to_owned(),
            "",
            "Nut",
        ),
    ] {
        let file = uos(&part("P", "").replace(r#"<Id id="P"/>"#, &content));
        let found = &model(file).parts(None).unwrap().parts[0];
        assert_eq!((&*found.id, &*found.name), (id, name), "{content}");
    }
}

#[test]
fn parts_with_one_id_stay_apart() {
    let top = part("TOP", &(usage("u1", "A", "") + &usage("u2", "B", "")));
    let twin = part("TWIN", &occurrence("B", "")).replace(r#" id="TWIN""#, r#" id="NUT""#);
    let bom = model(uos(&[top, part("NUT", &occurrence("A", "")), twin].concat()))
        .bom(None)
        .unwrap();
    assert_eq!(bom.items.len(), 2);
    assert_note(&bom.notes, &["ids repeat", "NUT"]);
}

#[test]
fn an_occurrence_counts_for_each_assembly_that_uses_it() {
    let specified = r#"<Occurrence uid="S/N" xsi:type="n:SpecifiedOccurrence"><UpperUsage uidRef="S"/></Occurrence>"#;
    let promised = usage("u5", "spare", "").replace("NextAssembly", "PromissoryAssembly");
    let top = [
        usage("u1", "S", ""),
        usage("u2", "N", ""),
        usage("u4", "S/N", ""),
        promised,
        usage("u6", "class.o", ""),
    ];
    let assembly = model(uos(&[
        part("TOP", &top.concat()),
        part("SUB", &(occurrence("S", "") + &usage("u3", "N", ""))),
        part(
            "NUT",
            &(occurrence("N", specified) + &occurrence("spare", "")),
        ),
        format!(
            r#"<ProductClass uid="class">{}</ProductClass>"#,
            occurrence("class.o", "")
        ),
    ]
    .concat()));
    assert_bill(&assembly, None, &[("NUT", 2.0)]);
    assert_note(
        &assembly.bom(None).unwrap().notes,
        &["related_view", "PRODUCTCLASS"],
    );
}

#[test]
fn the_pieces_of_a_view_count_each_occurrence_once() {
    let takes = |piece: &str| {
        format!(
            r#"<PartViewRelationship uid="d.{piece}" xsi:type="n:DefinitionalPartViewUsage"><Related uidRef="{piece}"/></PartViewRelationship>"#
        )
    };
    let ends = String::from_iter(["W1", "W2"].map(|end| format!(r#"<ShapeElementRelationship uid="j.{end}"><Related uidRef="{end}.a"/></ShapeElementRelationship>"#)));
    let joint =
        format!(r#"<ShapeElement uid="j" xsi:type="n:AssemblyShapeJoint">{ends}</ShapeElement>"#);
    let pieces = format!(
        r#"</PartView><PartView uid="wiring">{}{}{joint}</PartView><PartView uid="routing">{}{}"#,
        usage("u2", "W1", ""),
        usage("u3", "W2", ""),
        usage("u4", "W2", ""),
        usage("u5", "W3", ""),
    );
    let wire = |id: &str| {
        occurrence(
            id,
            &format!(
                r#"<ShapeElement uid="{id}.a" xsi:type="n:WireOccurrenceTerminal"><Id id="a"/></ShapeElement>"#
            ),
        )
    };
    let loom = model(uos(&[
        part(
            "LOOM",
            &[
                takes("wiring"),
                takes("routing"),
                usage("u1", "W1", ""),
                pieces,
            ]
            .concat(),
        ),
        part("WIRE", &["W1", "W2", "W3"].map(wire).concat()),
    ]
    .concat()));
    assert_bill(&loom, None, &[("WIRE", 3.0)]);
    assert_bill(&loom, Some("LOOM"), &[("WIRE", 3.0)]);
    assert_eq!(loom.parts(None).unwrap().parts.len(), 2);
    assert_eq!(names(&loom.nets(None).unwrap()), ["W1.a W2.a"]);
}

#[test]
fn placements_are_in_millimetres() {
    let placed = |placement: &str, rest: &str| {
        let unit = r#"<ExchangeContext uid="x"><DefaultUnit uidRef="inch"/></ExchangeContext><Unit uid="inch"><Name><ClassString>inch</ClassString></Name></Unit>"#;
        let top = part(
            "TOP",
            &usage("u", "N", &format!("<Placement>{placement}</Placement>")),
        );
        let assembly = crate::read(uos(
            &[unit, &top, &part("NUT", &occurrence("N", "")), rest].concat()
        ))
        .0;
        let tree = assembly
            .tree(None, &TreeOptions::new().placements(true))
            .unwrap();
        let matrix = tree
            .roots
            .iter()
            .last()
            .unwrap()
            .placed
            .as_ref()
            .unwrap()
            .placement;
        (matrix, tree.notes)
    };
    let matrix = |axes: &str| {
        format!(
            r#"<CartesianTransformation uid="t"><RotationMatrix>{axes}</RotationMatrix><TranslationVector>1 2 0</TranslationVector></CartesianTransformation>"#
        )
    };
    // The x axis comes first, and points along y.
    let turned = |x, y| {
        Some([
            [0.0, -1.0, 0.0, x],
            [1.0, 0.0, 0.0, y],
            [0.0, 0.0, 1.0, 0.0],
        ])
    };
    assert_eq!(
        placed(&matrix("0 1 0 -1 0 0 0 0 1"), ""),
        (turned(25.4, 50.8), vec![])
    );
    let between_models = r#"<Unit uid="cm"><Name><ClassString>metre</ClassString></Name><Prefix><ClassString>centi</ClassString></Prefix></Unit>
        <RepresentationContext uid="space" xsi:type="n:GeometricCoordinateSpace"><Units><Unit uidRef="cm"/></Units><Representations>
        <Representation uid="m" xsi:type="n:ComposedGeometricModel">
        <RepresentationRelationship uid="r" xsi:type="n:GeometricRepresentationRelationshipWithPlacementTransformation">
        <Origin uidRef="o"/><Target uidRef="t"/></RepresentationRelationship></Representation></Representations><Items>
        <RepresentationItem uid="o" xsi:type="n:AxisPlacement"><Position>1 0 0</Position></RepresentationItem>
        <RepresentationItem uid="t" xsi:type="n:AxisPlacement"><Axis>0 0 1</Axis><Position>5 0 0</Position><RefDirection>0 1 0</RefDirection></RepresentationItem>
        </Items></RepresentationContext>"#;
    let reference = r#"<GeometricRepresentationRelationship uidRef="r"/>"#;
    assert_eq!(
        placed(reference, between_models),
        (turned(50.0, -10.0), vec![])
    );
    for (placement, cause) in [
        (matrix("1 0 0"), "axes"),
        (matrix("a b c"), "axes"),
        (matrix("0 0 0 0 0 0 0 0 0"), "axes"),
        (reference.to_owned(), "no `r`"),
    ] {
        let (matrix, notes) = placed(&placement, "");
        assert_eq!(matrix, None);
        assert_note(&notes, &["no placement", cause]);
    }
}

#[test]
fn a_placement_in_no_unit_is_noted() {
    let file = example("harness.stpx").replace(r#"<DefaultUnit uidRef="millimetre"/>"#, "");
    let tree = model(file)
        .tree(None, &TreeOptions::new().placements(true))
        .unwrap();
    let loom = tree.roots.iter().nth(1).unwrap();
    assert_eq!(
        loom.placed.as_ref().unwrap().placement.unwrap()[1][3],
        400.0
    );
    assert_note(&tree.notes, &["taken as millimetres"]);
}

#[test]
fn properties_give_a_part_its_mass_and_material() {
    let stated = r#"<MaterialIdentification uid="m"><Id id="S235"/></MaterialIdentification>
        <PropertyValueAssignment uid="a"><AssignedPropertyValues><PropertyValue uid="v" xsi:type="n:NumericalValue">
        <Definition><PropertyDefinitionString>mass</PropertyDefinitionString></Definition><Unit uidRef="g"/>
        <ValueComponent>250</ValueComponent></PropertyValue></AssignedPropertyValues></PropertyValueAssignment>"#;
    let unit = r#"<Class uid="c"><Id id="gram"/></Class><Unit uid="g"><Name><Class uidRef="c"/></Name></Unit>"#;
    let found = model(uos(&(part("NUT", stated) + unit)))
        .parts(None)
        .unwrap()
        .parts
        .remove(0);
    assert_eq!(
        (found.material.as_deref(), found.mass.unwrap().value),
        (Some("S235"), 0.25)
    );
}
