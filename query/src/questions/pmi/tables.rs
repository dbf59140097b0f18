use super::answer::{Pmi, Tolerance};
use crate::answers::{Answer, Request, Table};
use crate::table;

impl Answer for Pmi {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let dimensions = table!(size in &self.dimensions =>
            instance: (size.instance, &size.on.model), kind, value: size.stated.value,
            lower: size.stated.lower, upper: size.stated.upper,
            lower_limit: size.stated.lower_limit, upper_limit: size.stated.upper_limit,
            unit: size.stated.unit.as_ref(), fit: size.fit.as_ref(),
            modifiers: size.modifiers.join(", "), faces: &size.on.faces, part: &size.on.part,
            model: size.on.model.as_ref());
        let tolerances = table!(frame in &self.tolerances =>
            instance: (frame.instance, &frame.on.model), kind,
            value: frame.stated.as_ref().map(|stated| stated.value),
            unit: frame.stated.as_ref().and_then(|stated| stated.unit.as_ref()),
            zone: frame.zone.as_ref(), modifiers: modifiers(frame), datums: datums(frame),
            composite_with: frame.composite_with.map(|upper| (upper, &frame.on.model)),
            faces: &frame.on.faces, part: &frame.on.part, model: frame.on.model.as_ref());
        let datums = table!(datum in &self.datums =>
            instance: (datum.instance, &datum.on.model), label, targets: datum.targets.join(", "),
            faces: &datum.on.faces, part: &datum.on.part, model: datum.on.model.as_ref());
        let is_empty =
            self.dimensions.is_empty() && self.tolerances.is_empty() && self.datums.is_empty();
        vec![
            dimensions.titled("Dimensions"),
            tolerances.titled("Tolerances"),
            datums.titled("Datums"),
            Table::lines(is_empty.then_some("No dimensions, tolerances or datums.")),
        ]
    }
}

fn modifiers(tolerance: &Tolerance) -> String {
    let conditions = (tolerance.conditions.iter()).map(|it| format!("{} {}", it.name, it.stated));
    let words = tolerance.modifiers.iter().map(ToString::to_string);
    words.chain(conditions).collect::<Vec<_>>().join(", ")
}

fn datums(tolerance: &Tolerance) -> String {
    let compartments = tolerance.datums.iter().zip(&tolerance.datum_modifiers);
    let words = compartments.map(|(label, modifiers)| match modifiers.is_empty() {
        true => label.to_string(),
        false => format!("{label} ({})", modifiers.join(", ")),
    });
    words.collect::<Vec<_>>().join(" | ")
}
