use std::fs;

use stepgraph::{CancelToken, ErrorKind, ImportOptions, InstanceId, Model, WarningKind};

use crate::content;
use crate::support::{corpus_model, import, model_of, shared, table};

fn exported(model: &Model, items: &[InstanceId]) -> String {
    let mut bytes = Vec::new();
    model.export(&mut bytes, items).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_file_in_plain_form_comes_back_to_the_byte() {
    let file = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('\\X2\\0416\\X0\\'),'4;2');\nFILE_SCHEMA(('A','B'));\n!OWN(1);\nENDSEC;\n\
        ANCHOR;\n<frame>=#1{unit:'mm'}{also:(<b.stp#x>,@7)};\nENDSEC;\nREFERENCE;\n#90=<wheel.stp#wheel>;\n@7=<b.stp#pi>;\nENDSEC;\n\
        DATA('first',('A'));\n#1=A(#90,0.1,-0.,100.,1.E-7,1.5E300,'it''s \\\\');\n#9=(A()B(*));\nENDSEC;\n\
        DATA('none',('A'));\nENDSEC;\nDATA('third',('B'));\n#5=(C(#1));\nENDSEC;\nEND-ISO-10303-21;\n";
    assert_eq!(
        exported(&import(file, &ImportOptions::new()).unwrap().0, &[]),
        file
    );
}

#[test]
fn a_failed_export_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.stp");
    fs::write(&path, "old").unwrap();
    let (model, token) = (model_of("#1=A();"), CancelToken::new());
    token.cancel();
    assert_eq!(
        model
            .with_cancel(&token)
            .export_file(&path, &[])
            .unwrap_err()
            .kind(),
        ErrorKind::Cancelled
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(model.export_file(&path, &[]).unwrap(), 1);
    assert_eq!(fs::read_to_string(&path).unwrap(), exported(&model, &[]));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_subset_takes_what_describes_its_items_and_thins_shared_lists() {
    let model = model_of(
        "#1=PRODUCT('top','',$,()); #2=PRODUCT_DEFINITION_FORMATION('',$,#1); #3=PRODUCT_DEFINITION('',$,#2,$);
         #11=PRODUCT('sub','',$,()); #12=PRODUCT_DEFINITION_FORMATION('',$,#11); #13=PRODUCT_DEFINITION('',$,#12,$);
         #21=PRODUCT('leaf','',$,()); #22=PRODUCT_DEFINITION_FORMATION('',$,#21); #23=PRODUCT_DEFINITION('',$,#22,$);
         #30=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#3,#13,$); #31=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#13,#23,$);
         #40=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#1,#11,#21));
         #50=PROPERTY_DEFINITION('mass',$,#23); #51=PROPERTY_DEFINITION_REPRESENTATION(#50,#52); #52=REPRESENTATION('',(),$);
         #60=PROPERTY_DEFINITION('mass',$,#3);",
    );
    let text = exported(&model, &[11.into()]);
    let ids: Vec<_> = content(&import(&text, &ImportOptions::new()).unwrap().0)
        .into_keys()
        .collect();
    assert_eq!(ids, [11, 12, 13, 21, 22, 23, 31, 40, 50, 51, 52]);
    assert!(text.contains("('part',$,(#11,#21))"));
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn every_real_file_survives_export_and_import() {
    for row in table(shared("corpus/expected.tsv")) {
        let model = corpus_model(&row["file"], None);
        let (again, _) = import(exported(&model, &[]), &ImportOptions::new()).unwrap();
        assert_eq!(
            again.header().unwrap(),
            model.header().unwrap(),
            "{}",
            row["file"]
        );
        assert!(content(&again) == content(&model), "{}", row["file"]);
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn a_real_subassembly_stands_alone_with_its_solids_and_colours() {
    let model = corpus_model("as1-oc-214.stp", None);
    let is_wanted = |product: &stepgraph::Instance<'_>| {
        product.text("id").unwrap() == Some("nut-bolt-assembly")
    };
    let item = model
        .instances_of("product")
        .unwrap()
        .flatten()
        .find(is_wanted)
        .unwrap()
        .id();
    let (subset, report) = import(exported(&model, &[item]), &ImportOptions::new()).unwrap();
    assert!(
        report
            .warnings
            .iter()
            .all(|warning| warning.kind != WarningKind::DanglingReference)
    );
    let counts = [
        "product",
        "manifold_solid_brep",
        "styled_item",
        "context_dependent_shape_representation",
    ];
    assert_eq!(
        counts.map(|entity| subset.instances_of(entity).unwrap().len()),
        [3, 2, 2, 2]
    );
}
