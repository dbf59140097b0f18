//! The domain questions in SQL, over the tables of `resolve.sql`.

use rusqlite::Row;
use rustc_hash::FxHashMap;

use super::{Sqlite, number, text};
use crate::contestants::Item;
use crate::tally::mix;
use crate::{Result, Tally};

const ZONE: &str = "
    WITH RECURSIVE inside(id) AS (
        VALUES (?1) UNION SELECT child FROM inside CROSS JOIN subzone ON parent = inside.id)
    SELECT item, product_id, name, zone FROM inside
    CROSS JOIN location ON zone = inside.id CROSS JOIN view ON view.id = item";

/// Over the views of the references.
pub const FIVE_STEPS: &str = "
    SELECT id FROM mim_formation WHERE value IN (
        SELECT id FROM mim_of_product WHERE value IN (
            SELECT value FROM mim_of_product WHERE id IN (
                SELECT value FROM mim_formation WHERE id IN (SELECT value FROM mim_child))))";

const CONNECTORS: &str = "
    WITH RECURSIVE node(depth, view, usage) AS (
        SELECT 0, id, NULL FROM root
        UNION ALL SELECT depth + 1, child, id FROM node CROSS JOIN usage ON parent = node.view
        ORDER BY 1 DESC)
    SELECT depth, node.view, node.usage, product_id, view.name, o.id, o.connector, o.name FROM node
    CROSS JOIN view ON view.id = node.view
    LEFT JOIN occurrence o ON o.carrier = node.usage OR o.carrier = node.view";

const BOM: &str = "
    WITH RECURSIVE node(view, amount) AS (
        SELECT id, 1.0 FROM root
        UNION ALL SELECT child, amount * quantity FROM node CROSS JOIN usage ON parent = node.view)
    SELECT id, product_id, name, CAST(round(total) AS INTEGER)
    FROM (SELECT view AS leaf, sum(amount) AS total FROM node GROUP BY view)
    CROSS JOIN view ON id = leaf WHERE NOT EXISTS (SELECT 1 FROM usage WHERE parent = leaf)";

/// Each connection at each place. The sum of a path's usages lets its ports be compared.
const WIRES: &str = "
    WITH RECURSIVE node(view, path, total) AS (
        SELECT id, CAST(id AS TEXT), 0 FROM root
        UNION ALL SELECT child, path || '/' || id, total + id FROM node
        CROSS JOIN usage ON parent = node.view)
    SELECT coalesce(path || '/' || usage_a, path), total + coalesce(usage_a, 0), connector_a,
           coalesce(path || '/' || usage_b, path), total + coalesce(usage_b, 0), connector_b
    FROM node CROSS JOIN wire ON assembly = node.view";

const ORIGINS: &str = "
    SELECT made.id, serial, product, direct.earlier, through.earlier FROM made
    LEFT JOIN step direct ON direct.later = made.id
    LEFT JOIN step through ON through.later = direct.earlier";

const UNREALIZED: &str = "
    SELECT id, serial, product FROM origin
    WHERE NOT EXISTS (SELECT 1 FROM step WHERE earlier = id AND is_made = 1)
    AND NOT EXISTS (SELECT 1 FROM step plan CROSS JOIN step outcome ON outcome.earlier = plan.later
        WHERE plan.earlier = id AND plan.is_made = 0)";

/// Tallies the rows of [`ORIGINS`], which come grouped by made item.
#[derive(Default)]
struct Origins {
    made: Option<u64>,
    seen: Vec<u64>,
}

impl Origins {
    fn add(&mut self, row: &Row<'_>, tally: &mut Tally) -> Result<()> {
        let made = number(row, 0)?;
        if self.made.replace(made) != Some(made) {
            self.seen.clear();
            tally.row([made, text(row, 1, tally)?, text(row, 2, tally)?]);
        }
        for origin in [number(row, 3)?, number(row, 4)?] {
            if origin != 0 && !self.seen.contains(&origin) {
                self.seen.push(origin);
                tally.row([made, origin]);
            }
        }
        Ok(())
    }
}

fn labelled(row: &Row<'_>, tally: &mut Tally) -> Result<()> {
    tally.row([
        number(row, 0)?,
        text(row, 1, tally)?,
        text(row, 2, tally)?,
        number(row, 3)?,
    ]);
    Ok(())
}

impl Sqlite {
    pub(super) fn zones(&self, zones: &[Item], tally: &mut Tally) -> Result<()> {
        let view = |(view, name): &Item| match name.starts_with('#') {
            true => Ok(*view),
            false => {
                (self.0).query_row("SELECT id FROM view WHERE product_id = ?1", [name], |row| {
                    row.get(0)
                })
            }
        };
        let views = zones
            .iter()
            .map(view)
            .collect::<rusqlite::Result<Vec<_>>>()?;
        self.each_of(ZONE, views.into_iter(), |_, row| labelled(row, tally))
    }

    pub(super) fn bom(&self, tally: &mut Tally) -> Result<()> {
        self.each(BOM, (), |row| labelled(row, tally))
    }

    pub(super) fn connectors(&self, tally: &mut Tally) -> Result<()> {
        self.each(CONNECTORS, (), |row| {
            let own = mix([
                number(row, 0)?,
                number(row, 1)?,
                number(row, 2)?,
                text(row, 3, tally)?,
                text(row, 4, tally)?,
            ]);
            match number(row, 5)? {
                0 => tally.row([own]),
                occurrence => tally.row([own, occurrence, number(row, 6)?, text(row, 7, tally)?]),
            }
            Ok(())
        })
    }

    pub(super) fn trace(&self, tally: &mut Tally) -> Result<()> {
        let mut origins = Origins::default();
        self.each(&format!("{ORIGINS} ORDER BY made.id"), (), |row| {
            origins.add(row, tally)
        })?;
        self.each(UNREALIZED, (), |row| {
            tally.row([number(row, 0)?, text(row, 1, tally)?, text(row, 2, tally)?]);
            Ok(())
        })
    }

    pub(super) fn traces(&self, items: &[Item], tally: &mut Tally) -> Result<()> {
        let (sql, mut origins) = (format!("{ORIGINS} WHERE made.id = ?1"), Origins::default());
        self.each_of(&sql, items.iter().map(|item| item.0), |_, row| {
            origins.add(row, tally)
        })
    }

    /// SQL has no good way to join sets, so a union-find does that.
    pub(super) fn nets(&self, tally: &mut Tally) -> Result<()> {
        let mut numbers: FxHashMap<(String, u64), usize> = FxHashMap::default();
        // For each port: the port that it was joined to, and its net's size and checksum so far.
        let mut ports: Vec<(usize, u64, u64)> = Vec::new();
        self.each(WIRES, (), |row| {
            let mut heads = [0; 2];
            for (head, column) in heads.iter_mut().zip([0, 3]) {
                let connector = number(row, column + 2)?;
                let checksum = mix([number(row, column + 1)?, connector]);
                *head = *numbers
                    .entry((row.get(column)?, connector))
                    .or_insert_with(|| {
                        ports.push((ports.len(), 1, checksum));
                        ports.len() - 1
                    });
                while ports[*head].0 != *head {
                    *head = ports[*head].0;
                }
            }
            heads.sort_by_key(|&head| ports[head].1);
            let [small, large] = heads;
            if small != large {
                ports[large] = (
                    large,
                    ports[large].1 + ports[small].1,
                    ports[large].2.wrapping_add(ports[small].2),
                );
                ports[small].0 = large;
            }
            Ok(())
        })?;
        for (port, &(head, size, checksum)) in ports.iter().enumerate() {
            if head == port && size > 1 {
                tally.row([checksum]);
            }
        }
        Ok(())
    }
}
