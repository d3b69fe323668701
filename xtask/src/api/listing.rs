//! When a listing keeps the promises of an earlier one.
//!
//! Each line states one fact that programs may rely on, so lines may come but not go. What programs
//! must supply runs the other way: a line `SUBJECT needs: a b` may lose words but not gain them.

use std::collections::BTreeSet;

const NEEDS: &str = " needs:";

/// The line that names the arguments of a call, or the methods of a trait, that have no default.
pub(super) fn needs<'a>(subject: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let names: String = names.into_iter().flat_map(|name| [" ", name]).collect();
    format!("{subject}{NEEDS}{names}\n")
}

/// What is no longer true of the lines that were `promised`.
pub(super) fn broken_promises(promised: &str, current: &str) -> BTreeSet<String> {
    let current: BTreeSet<_> = current.lines().collect();
    let rest_after = |start: &str| current.iter().find_map(|line| line.strip_prefix(start));
    let mut broken = BTreeSet::new();
    for line in promised.lines().filter(|line| !current.contains(line)) {
        if let Some((subject, before)) = line.split_once(NEEDS)
            && let Some(now) = rest_after(&format!("{subject}{NEEDS}"))
        {
            let is_new = |name: &&str| !before.split_whitespace().any(|old| old == *name);
            let added = now.split_whitespace().filter(is_new);
            broken.extend(added.map(|name| format!("{subject} now needs `{name}`")));
            continue;
        }
        let has_gained_a_default = rest_after(&format!("{line}=")).is_some();
        if !has_gained_a_default {
            broken.insert(format!("removed or changed: {line}"));
        }
    }
    broken
}

#[cfg(test)]
mod tests {
    const PROMISED: &str = "f needs: h df\nf 1 h\nf 2 df\nf 3 level=None\n";

    fn broken(current: &str) -> Vec<String> {
        super::broken_promises(PROMISED, current).into_iter().collect()
    }

    #[test]
    fn an_optional_argument_or_a_new_default_breaks_nothing() {
        assert!(broken(&format!("{PROMISED}f 4 seed=0\ng needs: x\n")).is_empty());
        assert!(broken("f needs: h\nf 1 h\nf 2 df=None\nf 3 level=None\n").is_empty());
    }

    #[test]
    fn a_removed_changed_or_newly_required_argument_is_a_break() {
        for line in ["", "f 3 level=95\n", "f 4 level=None\n"] {
            let current = PROMISED.replace("f 3 level=None\n", line);
            assert_eq!(broken(&current), ["removed or changed: f 3 level=None"]);
        }
        assert_eq!(broken(&PROMISED.replace("h df", "h df seed")), ["f now needs `seed`"]);
        assert_eq!(broken("").len(), 4);
    }
}
