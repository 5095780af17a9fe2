//! An element that has been read from its row but not yet written. Its buffers are reused for the next element of the
//! same slot, which has the same names, so that rebuilding neither allocates nor updates reference counts.

use std::sync::Arc;

use crate::mapping::SlotId;
use crate::xml::{Attribute, Declaration, Name, QualifiedName};

/// A buffer is used again only up to this size, so that rare long values do not add up.
const MAX_KEPT_BYTES: usize = 4096;

/// Boxed, since it is moved from list to list.
pub(super) type Item = Box<Parts>;

#[derive(Default)]
pub(super) struct Parts {
    pub id: i64,
    pub last: i64,
    pub name: QualifiedName,
    /// The first `attribute_count` are in use.
    pub attributes: Vec<Attribute>,
    pub attribute_count: usize,
    pub declarations: Vec<Declaration>,
    /// Unusual prefixes: of an attribute, or of the element itself.
    pub prefixes: Vec<(Option<Name>, Arc<str>)>,
    pub text: String,
    pub may_indent: bool,
    /// `text` is the whole element as XML.
    pub is_packed: bool,
    free_list: usize,
}

/// A pool of items for reuse. The first free list is for general storage, and then there is one for each slot.
#[derive(Default)]
pub(super) struct Pool(Vec<Vec<Item>>);

impl Pool {
    /// An empty item with this name and these node numbers.
    pub fn take(&mut self, slot: Option<SlotId>, name: &Name, id: i64, last: i64) -> Item {
        let free_list = slot.map_or(0, |slot| slot.0 as usize + 1);
        if self.0.len() <= free_list {
            self.0.resize_with(free_list + 1, Vec::new);
        }
        let mut item = self.0[free_list].pop().unwrap_or_default();
        rename(&mut item.name, name);
        (item.id, item.last, item.free_list) = (id, last, free_list);
        item
    }

    pub fn put(&mut self, mut item: Item) {
        let used = std::mem::take(&mut item.attribute_count);
        item.attributes[..used].iter_mut().for_each(|attribute| empty(&mut attribute.value));
        empty(&mut item.text);
        item.prefixes.clear();
        self.0[item.free_list].push(item);
    }
}

impl Parts {
    /// Adds an attribute, and returns its empty value for the caller to fill.
    pub fn add_attribute(&mut self, name: &Name) -> &mut String {
        if self.attributes.len() == self.attribute_count {
            self.attributes.push(Attribute::default());
        }
        let attribute = &mut self.attributes[self.attribute_count];
        self.attribute_count += 1;
        rename(&mut attribute.name, name);
        &mut attribute.value
    }
}

/// Sets the name, without a prefix.
fn rename(target: &mut QualifiedName, name: &Name) {
    if !Arc::ptr_eq(&target.name.local, &name.local) {
        target.name.local = name.local.clone();
    }
    if !(target.name.namespace.is_empty() && name.namespace.is_empty()) {
        target.name.namespace = name.namespace.clone();
    }
    if !target.prefix.is_empty() {
        target.prefix = Arc::default();
    }
}

fn empty(buffer: &mut String) {
    buffer.clear();
    buffer.shrink_to(MAX_KEPT_BYTES);
}
