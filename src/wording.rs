//! Small helpers for names and messages, which any folder may use.

use std::borrow::Borrow;

/// Lists the first `most` items and counts the rest: `a, b and 3 more`.
pub fn some_of(items: &[impl Borrow<str>], most: usize) -> String {
    let shown = items[..items.len().min(most)].join(", ");
    match items.len().saturating_sub(most) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Makes a name unique: the first of `stem`, `stem_2`, `stem_3`, ... that `is_free`, if the `separator` is `_`.
pub fn numbered(stem: &str, separator: &str, mut is_free: impl FnMut(&str) -> bool) -> String {
    let (mut name, mut number) = (stem.to_owned(), 1);
    while !is_free(&name) {
        number += 1;
        name = format!("{stem}{separator}{number}");
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_left_out_is_counted() {
        let lists = [2, 3, 4].map(|most| some_of(&["a", "b", "c"], most));
        assert_eq!(lists, ["a, b and 1 more", "a, b, c", "a, b, c"]);
    }

    #[test]
    fn the_second_of_a_name_has_the_number_two() {
        let mut taken = std::collections::BTreeSet::new();
        let names = [(); 3].map(|()| numbered("a", "_", |name| taken.insert(name.to_owned())));
        assert_eq!(names, ["a", "a_2", "a_3"]);
    }
}
