//! Decides the product: a root, its groups, their sections, and in those as many units as it takes.

mod lifecycle;
mod places;
mod requirements;

use std::io::{self, Write};

use crate::encode::{Encoder, Kind};
use crate::output::Output;
use crate::{Id, Location, Occurrence, Part, Product, Recipe, Usage, Zone};

const FAN_OUT: usize = 16;
const STANDARD_PARTS: usize = 20;
const HUB_REFERRERS: u64 = 100_000;
const NOUNS: [&str; 6] = [
    "Bracket",
    "Pressure sensor",
    "Hydraulic shut-off valve, 12 mm",
    "Relay",
    "Cover plate with inspection window",
    "Actuator",
];

/// A part with its connector definitions.
#[derive(Clone)]
struct Block {
    part: Part,
    connectors: Vec<Id>,
}

struct Builder<'a> {
    encoder: Encoder<'a>,
    rng: fastrand::Rng,
    product: Product,
    size: u64,
    breakdown: Part,
    standard_parts: Vec<Block>,
}

pub fn product(recipe: &Recipe, out: &mut dyn Write) -> io::Result<Product> {
    let mut encoder = Encoder::new(recipe, Output::new(recipe, out)?);
    let mut builder = Builder {
        breakdown: encoder.part(Kind::Breakdown, "ZB".into(), "Zones".into()),
        encoder,
        rng: fastrand::Rng::with_seed(recipe.seed),
        product: Product::default(),
        size: recipe.instances,
        standard_parts: Vec::new(),
    };
    builder.product.hub.instance = builder.encoder.context("hub");
    builder.standard_parts = (0..STANDARD_PARTS)
        .map(|_| builder.block("STD", 0))
        .collect();
    let root = builder.level(3, None);
    builder.product.root = root.part.view;
    builder.product.root_zone = builder.product.zones[0].view;
    builder
        .encoder
        .breakdown_of(&builder.breakdown, root.part.view);
    if recipe.spelling.is_some() {
        builder.add_placed_objects();
    }
    builder.encoder.categories();
    builder.product.instances = builder.encoder.out.finish()?;
    Ok(builder.product)
}

impl Builder<'_> {
    /// An assembly `height` levels above the units, with its zone. The root takes all that is left.
    fn level(&mut self, height: u32, parent_zone: Option<Id>) -> Block {
        let zone = self.zone(parent_zone);
        if height == 0 {
            return self.unit(zone);
        }
        let assembly = self.block("ASM", 0);
        let mut children = vec![self.level(height - 1, Some(zone))];
        while self.encoder.out.numbered < self.size
            && (children.len() < FAN_OUT || parent_zone.is_none())
        {
            children.push(self.level(height - 1, Some(zone)));
        }
        self.assemble(&assembly, &children);
        assembly
    }

    /// About a thousand instances that use all five modules.
    fn unit(&mut self, zone: Id) -> Block {
        let mut zones = vec![zone];
        for _ in 0..self.rng.usize(2..=4) {
            let parent = self.pick(&zones);
            zones.push(self.zone(Some(parent)));
        }
        let leaves: Vec<Block> = (0..self.rng.usize(8..=12))
            .map(|index| self.block("PRT", if index < 3 { 2 } else { 0 }))
            .collect();
        let mut modules: Vec<Block> = Vec::new();
        for dealt in leaves.chunks(4) {
            let module = self.block("MOD", 1);
            let mut children = dealt.to_vec();
            children.extend([self.pick(&leaves), self.pick(&leaves[..3])]);
            children.push(self.standard_parts[self.rng.usize(..STANDARD_PARTS)].clone());
            children.extend(modules.last().filter(|_| self.rng.bool()).cloned());
            self.assemble(&module, &children);
            modules.push(module);
        }
        let (unit, software) = (self.block("UNT", 2), self.software());
        let mut children = modules.clone();
        children.extend([self.pick(&modules), software.clone()]);
        self.assemble(&unit, &children);

        for block in leaves.iter().chain(&modules).chain([&software]) {
            self.rng.shuffle(&mut zones);
            for &zone in &zones[..self.pick(&[0, 1, 1, 1, 1, 2])] {
                let item = block.part.view;
                self.encoder.in_zone(item, zone);
                self.product.locations.push(Location { item, zone });
            }
        }
        for leaf in &leaves {
            let points: Vec<Id> = (0..self.rng.usize(10..30)).map(|_| self.point()).collect();
            self.encoder.outline(leaf.part.view, &points);
        }
        self.specify(leaves[0].connectors[0], leaves[1].connectors[1]);
        self.individuals(&unit.part, &modules[0].part);
        self.requirements(&leaves);
        self.feed_hub();
        self.encoder.categories();
        unit
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn named(&mut self, kind: Kind, prefix: &str) -> Part {
        let (serial, noun) = (self.encoder.out.numbered, self.pick(&NOUNS));
        self.encoder.part(
            kind,
            format!("{prefix}-{serial}"),
            format!("{noun} {serial}"),
        )
    }

    fn block(&mut self, prefix: &str, connectors: usize) -> Block {
        let part = self.named(Kind::Part, prefix);
        self.product.parts.push(part.clone());
        let connectors = (0..connectors).map(|_| self.connector(part.view)).collect();
        Block { part, connectors }
    }

    fn software(&mut self) -> Block {
        let part = self.named(Kind::Software, "SW");
        self.product.parts.push(part.clone());
        if self.encoder.is_mim() {
            self.product.software.push(part.clone());
        }
        Block {
            part,
            connectors: Vec::new(),
        }
    }

    fn zone(&mut self, parent: Option<Id>) -> Id {
        let Part { id, view, .. } = self.named(Kind::Zone, "Z");
        self.encoder.place_zone(&self.breakdown, view, parent);
        self.product.zones.push(Zone { id, view, parent });
        view
    }

    /// Puts the children in the assembly and wires some of their ports and its own.
    fn assemble(&mut self, assembly: &Block, children: &[Block]) {
        let parent = assembly.part.view;
        let mut inner = Vec::new();
        for block in children {
            let quantity = if block.connectors.is_empty() {
                self.pick(&[1, 1, 1, 2, 6])
            } else {
                1
            };
            let child = block.part.view;
            let instance = self.encoder.usage(parent, child, quantity);
            self.product.usages.push(Usage {
                instance,
                parent,
                child,
                quantity,
            });
            for &connector in &block.connectors {
                if self.rng.u8(..5) > 0 {
                    inner.push(self.occurrence(connector, instance));
                }
            }
        }
        for &connector in &assembly.connectors {
            let own = self.occurrence(connector, parent);
            if let Some(&end) = self.rng.choice(&inner) {
                let link = self.encoder.connection(true, own, end);
                self.product.connections.push(link);
            }
        }
        for _ in 0..inner.len() / 2 {
            let (from, to) = (self.pick(&inner), self.pick(&inner));
            let link = self.encoder.connection(false, from, to);
            self.product.connections.push(link);
        }
    }

    fn occurrence(&mut self, connector: Id, on: Id) -> Id {
        let spelt = self.encoder.usage_or_alias(on);
        let instance = self.encoder.occurrence(connector, spelt);
        self.product.occurrences.push(Occurrence {
            instance,
            connector,
            on,
        });
        instance
    }

    fn specify(&mut self, plug: Id, socket: Id) {
        let link = self.encoder.definition_connection(plug, socket);
        self.product.definition_connections.push(link);
        let specification = self.named(Kind::Specification, "ICD").view;
        for connector in [plug, socket] {
            let link = self.encoder.conformance(specification, connector);
            self.product.conformances.push(link);
        }
    }

    fn point(&mut self) -> Id {
        let coordinates = [(); 3].map(|()| self.rng.f64() * 2000.0 - 1000.0);
        self.encoder.point(coordinates)
    }

    /// Spreads the hub's referrers evenly over the file.
    fn feed_hub(&mut self) {
        let all = HUB_REFERRERS.min(self.size / 10);
        let point = self.point();
        let hub = &mut self.product.hub;
        while hub.common < all.min(all * self.encoder.out.numbered / self.size.max(1) + all / 100) {
            if hub.common.is_multiple_of(all.div_ceil(10)) {
                let rare = self
                    .encoder
                    .representation("SHAPE_REPRESENTATION", point, hub.instance);
                hub.rare.push(rare);
            }
            self.encoder
                .representation("REPRESENTATION", point, hub.instance);
            hub.common += 1;
        }
    }
}
