//! Advice that starts from a deployed design, and recommends only the changes that pay for moving the data.

mod asked;
mod deployed;
mod drift;
mod earlier;
mod moving;
mod names;
mod recover;
mod revise;

pub(super) use deployed::Deployed;
pub use drift::{Drift, Shift};
pub(super) use earlier::Earlier;
pub use revise::{Declined, Reason, Revision};
pub(super) use revise::{HORIZON, revise};
