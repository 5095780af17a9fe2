//! Unused CTEs are left out. One loses its readers when their branches turn out never to yield a row.

use crate::plan::{Cte, Origin, Plan};

/// The plan with those of the CTEs that it reads, directly or through a later one.
pub fn apply(ctes: Vec<Cte>, plan: Plan) -> Plan {
    let mut used: Vec<Cte> = Vec::new();
    for cte in ctes.into_iter().rev() {
        let (origin, mut is_read) = (Origin::Cte(cte.name.clone()), false);
        for reader in used.iter().map(|later| &later.plan).chain([&plan]) {
            reader.each_block(&mut |block| is_read |= block.sources().any(|source| source.origin == origin));
        }
        if is_read {
            used.insert(0, cte);
        }
    }
    if used.is_empty() { plan } else { Plan::With { ctes: used, input: Box::new(plan) } }
}
