//! Telling where a sync does not reach a disk.

use std::path::Path;

pub fn warning(directory: &Path, writes_through: bool) -> Option<String> {
    let cause = match writes_through {
        true => volatile_mount(directory)?,
        false => "its writes cannot be made to wait for the disk".to_owned(),
    };
    let shown = directory.display();
    Some(format!(
        "a power cut can destroy the database {shown}: {cause}"
    ))
}

#[cfg(target_os = "linux")]
fn volatile_mount(directory: &Path) -> Option<String> {
    use std::os::fd::AsRawFd;
    let read = |path: String| std::fs::read_to_string(path).ok();
    let folder = std::fs::File::open(directory).ok()?;
    let facts = read(format!("/proc/self/fdinfo/{}", folder.as_raw_fd()))?;
    let mount = facts
        .lines()
        .find_map(|line| line.strip_prefix("mnt_id:"))?;
    let mounts = read("/proc/self/mountinfo".to_owned())?;
    let mut lines = mounts.lines();
    fault_of_mount(lines.find(|line| line.split(' ').next() == Some(mount.trim()))?)
}

#[cfg(not(target_os = "linux"))]
fn volatile_mount(_: &Path) -> Option<String> {
    None
}

/// A line of `mountinfo` ends with a dash, the file system's type, its source and its options.
#[cfg(target_os = "linux")]
fn fault_of_mount(line: &str) -> Option<String> {
    const SKIPS_SYNCS: [&str; 5] = [
        "nobarrier",
        "barrier=0",
        "volatile",
        "fsync=volatile",
        "nostrictsync",
    ];
    let mut fields = line.split_once(" - ")?.1.split(' ');
    let (kind, mut options) = (fields.next()?, fields.nth(1)?.split(','));
    if ["tmpfs", "ramfs"].contains(&kind) {
        return Some(format!("its file system, {kind}, lies in memory"));
    }
    let option = options.find(|option| SKIPS_SYNCS.contains(option))?;
    Some(format!("its file system is mounted with `{option}`"))
}
