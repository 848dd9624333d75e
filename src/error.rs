use std::fmt;

/// A setting or an instance that cannot be used, with the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) &'static str);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for Error {}

pub(crate) fn require(condition: bool, reason: &'static str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error(reason)) }
}

/// Positions are stored in 32 bits.
pub(crate) fn require_size(n: usize) -> Result<(), Error> {
    require((1..1 << 31).contains(&n), "n must be from 1 to 2^31 - 1")
}
