//! How much memory this process may still take.

use std::fs;
use std::path::Path;

use bytesize::ByteSize;

use super::team;

/// The addresses that a thread's stacks take.
const THREAD_BYTES: u64 = 9 << 18;

/// Prepares for a limit such as `ulimit -v`. Call it before any thread is started.
pub(crate) fn respect_limits() {
    if under_limits().is_some() {
        lr_heap::save_address_space();
    }
}

/// What was `asked` for, or less if less is free once so many more `threads` run. Ranks divide what
/// they have in common.
pub(crate) fn budget(asked: Option<ByteSize>, threads: usize) -> u64 {
    let limited = under_limits().map(|bytes| bytes.saturating_sub(threads as u64 * THREAD_BYTES));
    let here = team::sharing().map_or(&[][..], |sharing| &sharing.memberships);
    let in_cgroups = in_cgroups(&memberships(), here, Path::new("/sys/fs/cgroup"));
    let on_the_machine = on_the_machine().map(|bytes| bytes / here.len().max(1) as u64);
    let bounds = [asked.map(|size| size.0), on_the_machine, in_cgroups, limited];
    bounds.into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// The cgroups of this process, one a line.
pub(crate) fn memberships() -> String {
    fs::read_to_string("/proc/self/cgroup").unwrap_or_default()
}

/// The most memory that this process has had resident, where the system says.
pub(crate) fn peak() -> Option<u64> {
    Some(field(&fs::read_to_string("/proc/self/status").ok()?, "VmHWM:")? << 10)
}

/// The memory that it has resident now.
pub(crate) fn resident() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    let pid = sysinfo::get_current_pid().ok()?;
    system.refresh_processes_specifics(
        sysinfo::ProcessesToUpdate::Some(&[pid]),
        false,
        sysinfo::ProcessRefreshKind::nothing().with_memory(),
    );
    Some(system.process(pid)?.memory())
}

fn on_the_machine() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// What `ulimit -v` and `ulimit -d` leave.
#[cfg(target_os = "linux")]
fn under_limits() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};

    let left = |(resource, key)| {
        let limit = getrlimit(resource).current?;
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        Some(limit.saturating_sub(field(&status, key).unwrap_or(0) << 10))
    };
    [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")].into_iter().filter_map(left).min()
}

#[cfg(not(target_os = "linux"))]
fn under_limits() -> Option<u64> {
    None
}

/// The least that is free in the process's cgroup or in any above it, whose other members count too.
/// Each is divided among those of the ranks `here` that are in it.
fn in_cgroups(memberships: &str, here: &[String], mount: &Path) -> Option<u64> {
    let least_free = |membership: &str| {
        let (controllers, path) = membership.split_once(':')?.1.split_once(':')?;
        let hierarchy = membership.strip_suffix(path)?;
        let (root, [limit, usage, prefix]) = if controllers.is_empty() {
            (mount.to_owned(), ["memory.max", "memory.current", ""])
        } else if controllers.split(',').any(|controller| controller == "memory") {
            (mount.join("memory"), ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"])
        } else {
            return None;
        };
        let free = |group: &Path| {
            let read = |name| fs::read_to_string(root.join(group).join(name)).ok();
            let number = |name| read(name)?.trim().parse::<u64>().ok();
            // The file cache gives way under pressure.
            let statistics = read("memory.stat").unwrap_or_default();
            let cache = |kind| field(&statistics, &format!("{prefix}{kind}_file")).unwrap_or(0);
            let used = number(usage)?.saturating_sub(cache("active") + cache("inactive"));
            let is_inside = |line: &str| {
                line.strip_prefix(hierarchy)
                    .is_some_and(|path| Path::new(path.trim_start_matches('/')).starts_with(group))
            };
            let ranks = here.iter().filter(|other| other.lines().any(is_inside)).count();
            // Above `memory.high` a process all but stops. A container cannot see the groups above its
            // own, but version 1 states their least limit.
            let limits = [
                number(limit),
                number("memory.high"),
                field(&statistics, "hierarchical_memory_limit"),
            ];
            Some(limits.into_iter().flatten().min()?.saturating_sub(used) / ranks.max(1) as u64)
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(free).min()
    };
    memberships.lines().filter_map(least_free).min()
}

/// The number after `key`, in a text with a key at the start of each line.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|&first| first == key).and(words.next())?.parse().ok()
    })
}

#[test]
fn a_parent_cgroup_counts_with_its_other_members() {
    let mount = tempfile::tempdir().unwrap();
    let files = [
        ("jobs/memory.max", "1000"),
        ("jobs/memory.current", "900"),
        ("jobs/memory.stat", "anon 700\nactive_file 50\ninactive_file 150\n"),
        ("jobs/mine/memory.max", "max"),
        ("jobs/mine/memory.current", "10"),
        ("soft/memory.max", "max"),
        ("soft/memory.high", "600"),
        ("soft/memory.current", "100"),
        ("memory/boxed/memory.limit_in_bytes", "9223372036854771712"),
        ("memory/boxed/memory.usage_in_bytes", "100"),
        ("memory/boxed/memory.stat", "hierarchical_memory_limit 800\n"),
        ("memory/jobs/memory.limit_in_bytes", "1000"),
        ("memory/jobs/memory.usage_in_bytes", "900"),
        ("memory/jobs/memory.stat", "inactive_file 1\ntotal_inactive_file 20\n"),
        ("memory/jobs/mine/memory.limit_in_bytes", "500"),
        ("memory/jobs/mine/memory.usage_in_bytes", "10"),
    ];
    for (name, content) in files {
        let path = mount.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    assert_eq!(in_cgroups("0::/jobs/mine\n", &[], mount.path()), Some(300));
    let here = ["0::/jobs/mine\n", "0::/jobs/next\n", "0::/elsewhere\n"].map(String::from);
    assert_eq!(in_cgroups(&here[0], &here, mount.path()), Some(150));
    assert_eq!(
        in_cgroups("5:cpu:/jobs\n4:memory:/jobs/mine\n0::/\n", &[], mount.path()),
        Some(120)
    );
    assert_eq!(in_cgroups("0::/soft\n", &[], mount.path()), Some(500));
    assert_eq!(in_cgroups("4:memory:/boxed\n", &[], mount.path()), Some(700));
    assert_eq!(in_cgroups("0::/elsewhere\n", &[], mount.path()), None);
}
