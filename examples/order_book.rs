//! The selling side of an order book: the volume up to a price, and the price at which an order fills.
//!
//! Each subtree knows the sum of its volumes, so both take O(log n), however many levels they cover.
//! The buying side is the mirror image, with `summary_range(limit..)` and `rfind_by_summary`.

use jointree::AugMap;
use jointree::summary::Sum;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Price = u32;
type Volume = u64;

#[derive(Default)]
struct Asks(AugMap<Price, Volume, Sum<Volume>>);

impl Asks {
    fn offer(&mut self, price: Price, volume: Volume) {
        self.0
            .alter(price, |level| Some(level.unwrap_or(0) + volume));
    }

    /// Takes up to `volume` off a level, and removes the level once it is empty.
    fn cancel(&mut self, price: Price, volume: Volume) {
        self.0.alter(price, |level| {
            level?.checked_sub(volume).filter(|&left| left > 0)
        });
    }

    /// How much can be bought at `limit` or less.
    fn volume_up_to(&self, limit: Price) -> Volume {
        self.0.summary_range(..=limit).0
    }

    /// The highest price that an order for `volume` pays, or `None` if the book is too thin.
    fn fill_price(&self, volume: Volume) -> Option<Price> {
        let (_cheaper, &price, _) = self.0.find_by_summary(|sum| sum.0 >= volume)?;
        Some(price)
    }
}

fn main() {
    let mut asks = Asks::default();
    for (price, volume) in [(101, 300), (102, 200), (105, 1000), (101, 100)] {
        asks.offer(price, volume);
    }
    asks.cancel(102, 50);
    println!("levels: {:?}", asks.0);
    println!("volume up to 104: {}", asks.volume_up_to(104));
    for volume in [550, 551, 2000] {
        match asks.fill_price(volume) {
            Some(price) => println!("an order for {volume} fills at {price}"),
            None => println!("an order for {volume} does not fill"),
        }
    }

    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5_000 {
        asks.offer(rng.u32(..5_000), rng.u64(1..100));
        asks.cancel(rng.u32(..5_000), rng.u64(1..100));

        let limit = rng.u32(..5_000);
        assert_eq!(
            asks.volume_up_to(limit),
            asks.0.range(..=limit).map(|(_, level)| level).sum()
        );

        let (order, mut bought) = (rng.u64(1..200_000), 0);
        let last_level = asks.0.iter().find(|&(_, level)| {
            bought += level;
            bought >= order
        });
        assert_eq!(asks.fill_price(order), last_level.map(|(&price, _)| price));
    }
    println!(
        "Random queries on {} levels agree with a full scan.",
        asks.0.len()
    );
}
