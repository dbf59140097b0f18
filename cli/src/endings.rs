//! The endings of output files that promise what stepgraph does not write.

use std::path::Path;

use crate::failure::{Failure, Result};

const PART_21: &str = "stp step p21 ifc 210 stpnc";
const OTHERS: &str = "xls xlsm xlsb xltx ods numbers tsv arrow feather ipc orc avro pq pkl pickle h5 hdf5 \
    db sqlite sqlite3 duckdb sql jsonl ndjson xml yaml yml toml md markdown rtf tex doc docx odt ppt pptx \
    pdf ps eps png jpg jpeg gif bmp tif tiff webp graphml gml gexf ttl rdf \
    gz zip bz2 xz zst 7z tar tgz stpz stpx stpxz ifczip ifcxml kbl \
    stl obj ply gltf glb 3mf igs iges brep jt dxf dwg wrl x3d x_t sat fbx usd usdz";

/// Refuses a file whose name would say that it holds something else than it does.
pub fn ensure_it_is_truthful(file: &Path, holds_part_21: bool) -> Result<()> {
    let ending = file.extension().unwrap_or_default().to_ascii_lowercase();
    let is_among = |endings: &str| endings.split(' ').any(|it| ending == it);
    let ending = ending.to_string_lossy();
    let problem = if is_among(OTHERS) {
        format!("stepgraph does not write .{ending} files")
    } else if is_among(PART_21) && !holds_part_21 {
        format!("only `export` writes .{ending} files")
    } else {
        return Ok(());
    };
    Err(Failure::new(problem).help(match holds_part_21 {
        true => "this command writes Part 21, so name the file FILE.stp",
        false => "the endings are .xlsx, .parquet, .csv, .json and .txt, and .svg, .html and .dot for pictures",
    }))
}
