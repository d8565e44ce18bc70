//! The test keys. Each is ordered by its `key` alone, and also serves as a value.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Call, Probe};

/// Keys that are equal under `Ord`, and told apart by the tag.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tagged {
    pub key: u64,
    pub tag: u32,
}

/// A small `Copy` key whose comparisons are counted, and panic or lie on cue. Having no destructor,
/// it takes the branch-free merge.
#[derive(Clone, Copy)]
pub struct Counted {
    pub key: u64,
    pub probe: &'static Probe,
}

/// A tagged key whose comparisons, clones and drops are all counted, and misbehave on cue. Having a
/// destructor, it takes the branching merge.
pub struct Tracked {
    pub key: u64,
    pub tag: u32,
    /// Unique to this instance, and 0 once it is dropped.
    mark: u32,
    pub probe: &'static Probe,
}

impl Probe {
    pub fn counted(&'static self, key: u64) -> Counted {
        Counted { key, probe: self }
    }

    pub fn tracked(&'static self, key: u64) -> Tracked {
        self.tagged(key, 0)
    }

    pub fn tagged(&'static self, key: u64, tag: u32) -> Tracked {
        Tracked {
            key,
            tag,
            mark: self.birth(),
            probe: self,
        }
    }
}

impl Tagged {
    pub fn new(key: u64, tag: u32) -> Self {
        Tagged { key, tag }
    }

    /// Key and tag, for assertions that must see the tag.
    pub fn parts(&self) -> (u64, u32) {
        (self.key, self.tag)
    }
}

impl Tracked {
    /// The key, after a check that this instance has not been dropped in place.
    #[track_caller]
    pub fn get(&self) -> u64 {
        assert_ne!(self.mark, 0, "key {} is used after its drop", self.key);
        self.key
    }
}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        self.probe.tick(Call::Clone);
        self.probe.tagged(self.get(), self.tag)
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        self.probe.death(std::mem::take(&mut self.mark));
        // Keeps the store above, which the optimiser would take for dead.
        std::hint::black_box(&self.mark);
        self.probe.tick(Call::Drop);
    }
}

impl fmt::Debug for Counted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.key.fmt(f)
    }
}

impl fmt::Debug for Tracked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.key, self.tag)
    }
}

impl Default for Tracked {
    fn default() -> Self {
        Probe::global().tick(Call::Other);
        Probe::global().tracked(0)
    }
}

impl Serialize for Counted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.key.serialize(serializer)
    }
}

impl Serialize for Tracked {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.get(), self.tag).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Counted {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Probe::global().tick(Call::Other);
        Ok(Probe::global().counted(u64::deserialize(deserializer)?))
    }
}

impl<'de> Deserialize<'de> for Tracked {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Probe::global().tick(Call::Other);
        let (key, tag) = Deserialize::deserialize(deserializer)?;
        Ok(Probe::global().tagged(key, tag))
    }
}

/// Derives the other comparisons from one three-way comparison, so that each counts as one call.
/// A look-up by `&u64` goes round the probe.
macro_rules! ordered_by {
    ($type:ty, |$left:ident, $right:ident| $order:expr) => {
        impl Ord for $type {
            fn cmp(&self, other: &Self) -> Ordering {
                let ($left, $right) = (self, other);
                $order
            }
        }

        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $type {}

        impl Hash for $type {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.key.hash(state);
            }
        }

        impl Borrow<u64> for $type {
            fn borrow(&self) -> &u64 {
                &self.key
            }
        }
    };
}

ordered_by!(Tagged, |a, b| a.key.cmp(&b.key));
ordered_by!(Counted, |a, b| a.probe.compare(a.key, b.key));
ordered_by!(Tracked, |a, b| a.probe.compare(a.get(), b.get()));
