//! An assembly of tessellated parts, spelled as an export spells it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// The product of the first part.
pub const PART: u64 = 20;

pub fn write(file: &Path, parts: u64, points: u64) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(file)?);
    write!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF'));\n\
         ENDSEC;\nDATA;\n#1=APPLICATION_CONTEXT('design');\n#2=PRODUCT_CONTEXT('',#1,'mechanical');\n\
         #3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');\n\
         #4=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);\n"
    )?;
    write_product(&mut out, 10)?;
    for part in 0..parts {
        let first = PART + 10 * part;
        write_product(&mut out, first)?;
        let [view, usage, shape, list, set, mesh, link] = [2, 3, 4, 5, 6, 7, 8].map(|n| first + n);
        writeln!(
            out,
            "#{usage}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{part}','','',#12,#{view},$);"
        )?;
        writeln!(out, "#{shape}=PRODUCT_DEFINITION_SHAPE('','',#{view});")?;
        write!(out, "#{list}=COORDINATES_LIST('',{points},")?;
        write_triples(&mut out, points, |out, at| {
            // The last digit is never zero, so no shorter text reads as the same number.
            let digits = (first + at).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20;
            write!(out, "{}.{:05}3", 1 + digits % 999, digits / 999 % 100_000)
        })?;
        write!(
            out,
            ");\n#{set}=TRIANGULATED_SURFACE_SET('',#{list},{points},(),(),"
        )?;
        write_triples(&mut out, 2 * points, |out, at| {
            write!(out, "{}", 1 + (at / 6 + at % 3) % points)
        })?;
        writeln!(
            out,
            ");\n#{mesh}=TESSELLATED_SHAPE_REPRESENTATION('',(#{set}),#4);"
        )?;
        writeln!(
            out,
            "#{link}=SHAPE_DEFINITION_REPRESENTATION(#{shape},#{mesh});"
        )?;
    }
    out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?;
    out.flush()
}

fn write_product(out: &mut impl Write, product: u64) -> io::Result<()> {
    let (version, view) = (product + 1, product + 2);
    writeln!(out, "#{product}=PRODUCT('P{product}','Part',$,(#2));")?;
    writeln!(
        out,
        "#{version}=PRODUCT_DEFINITION_FORMATION('A',$,#{product});"
    )?;
    writeln!(out, "#{view}=PRODUCT_DEFINITION('',$,#{version},#3);")
}

fn write_triples<W: Write>(
    out: &mut W,
    count: u64,
    number: impl Fn(&mut W, u64) -> io::Result<()>,
) -> io::Result<()> {
    for at in 0..3 * count {
        out.write_all(match at {
            0 => b"((",
            _ if at % 3 == 0 => b"),(",
            _ => b",",
        })?;
        number(out, at)?;
    }
    out.write_all(b"))")
}
