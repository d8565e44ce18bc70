//! Judges the paper's findings by the figures of its experiments.

use rig::format::number;
use rig::record::Record;

use crate::figures::Run;
use crate::tables::table;

fn values(record: &Record) -> impl Iterator<Item = f64> {
    record.figures.iter().map(|figure| figure.value)
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MAX, f64::min)
}

/// The greatest ratio of the slowest entrant to the fastest, and where it is.
fn widest_spread(records: &[&Record]) -> Option<(f64, String)> {
    let spreads = records.iter().map(|record| {
        let spread = values(record).fold(0.0, f64::max) / least(values(record));
        (
            spread,
            format!("up to {}×, at {}", number(spread), record.title),
        )
    });
    spreads.max_by(|one, other| one.0.total_cmp(&other.0))
}

/// `size` is the first part of the rows' ids. There is no table if an experiment is missing.
pub fn findings(run: &Run, size: &str) -> Option<String> {
    let experiment = |name| run.pick(&[&format!("{size}/{name}")]);
    let mut rows = Vec::new();
    let mut judge = |finding: &str, test: &str, measured: String, holds: bool| {
        let holds = if holds { "yes" } else { "no" };
        rows.push(vec![finding.into(), test.into(), measured, holds.into()]);
    };

    let schemes = experiment("schemes/all");
    // The paper says nothing of the B-tree.
    let papers = |record: &&Record| record.keeping(|figure| figure.name != "B-tree");
    let four: Vec<Record> = schemes.iter().map(papers).collect();
    let four: Vec<&Record> = four.iter().collect();
    let (spread, measured) = widest_spread(&four)?;
    judge(
        "The four schemes are within 10% of one another",
        "slowest ÷ fastest ≤ 1.1 at every m",
        measured,
        spread <= 1.1,
    );

    let avl_wins = |record: &&&Record| record.value_of("AVL") == Some(least(values(record)));
    let wins = four.iter().filter(avl_wins).count();
    let measured = format!("at {wins} of {} sizes", schemes.len());
    judge(
        "AVL is always a little ahead",
        "fastest at every m",
        measured,
        wins == schemes.len(),
    );

    let (alone, together) = (*experiment("schemes/1t").last()?, schemes.last()?);
    let speed_up = least(
        values(alone)
            .zip(values(together))
            .map(|(one, all)| one / all),
    );
    judge(
        "Every scheme scales (45× on 64 cores)",
        "speed-up ÷ threads ≥ 45/64 at m = n",
        format!("at least {}× on {} threads", number(speed_up), run.threads),
        speed_up / run.threads as f64 >= 45.0 / 64.0,
    );

    let (spread, measured) = widest_spread(&experiment("operations/all"))?;
    judge(
        "Union, intersection and difference cost about the same",
        "slowest ÷ fastest ≤ 1.5 at every m",
        measured,
        spread <= 1.5,
    );

    let sequential = experiment("sequential/1t");
    let (uneven, even) = (sequential.first()?, sequential.last()?);
    let lead = |record: &Record, name| Some(record.value_of(name)? / record.subject().value);
    let over_tree = lead(even, "BTreeSet")?;
    judge(
        "At m = n, union is about 3 times faster than the standard tree's",
        "`BTreeSet` ÷ jointree ≥ 2.5",
        format!("{}×", number(over_tree)),
        over_tree >= 2.5,
    );
    judge(
        "At m = n, union is about 8 times slower than a merge of arrays",
        "jointree ÷ flat merge ≥ 4",
        format!("{}×", number(even.score())),
        even.score() >= 4.0,
    );
    let over_both = lead(uneven, "BTreeSet")?.min(lead(uneven, "flat merge")?);
    judge(
        "For small m, union is orders of magnitude faster than either",
        &format!("the better of them ÷ jointree ≥ 100 at {}", uneven.title),
        format!("{}×", number(over_both)),
        over_both >= 100.0,
    );

    let gaussian = experiment("gaussian/all");
    let gain = gaussian.first()?.subject().value / gaussian.last()?.subject().value;
    judge(
        "The less two sets overlap, the faster their union",
        "time at σ = 1 ÷ time at σ = 1/16 ≥ 10",
        format!("{}×", number(gain)),
        gain >= 10.0,
    );
    Some(table(
        &["the paper finds", "the test here", "measured", "holds"],
        4,
        rows,
    ))
}
