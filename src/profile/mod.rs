//! What the sample documents hold, found in one pass.
